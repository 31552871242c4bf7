/** A benchmark's `locks/` has the environment in which each project was checked. */
import { existsSync } from 'node:fs';
import { readdir, rm } from 'node:fs/promises';
import path from 'node:path';

import { writeAtomically } from '../files/atomic-write.js';
import type { Manifest } from '../project/manifest/manifest.js';
import { settingsHash } from '../project/manifest/settings-hash.js';
import type { Project } from '../project/project.js';
import { hashInputs } from '../text/hash.js';
import type { InstalledProject } from './blueprint.js';
import { type Lock, printLock, readLock } from './lock.js';
import { asInstalled } from './plan.js';

const ENDING = /\+[0-9a-f]{12}\.json$/;

/** Replaces the project's earlier lock. Its dependencies are named as in the benchmark's folder. */
export async function saveBenchmarkLock(manifest: Manifest, lock: Lock): Promise<void> {
  const file = lockFileOf(manifest);
  const projects = lock.blueprint.projects?.map((each) => ({
    ...each,
    origin: path.basename(each.origin),
  }));
  await writeAtomically(file, printLock({ ...lock, blueprint: { ...lock.blueprint, projects } }));
  const folder = path.dirname(file);
  for (const name of await readdir(folder))
    if (name.replace(ENDING, '') === manifest.name && name !== path.basename(file))
      await rm(path.join(folder, name), { force: true });
}

/** Undefined unless the manifest, the source and the dependencies are those that were checked. */
export async function findBenchmarkLock(project: Project): Promise<Lock | undefined> {
  const file = project.manifest && lockFileOf(project.manifest);
  if (file === undefined || !existsSync(file)) return undefined;
  const lock = await readLock(file);
  const projects = project.dependencies?.map(asInstalled) ?? [];
  const isCurrent =
    lock.source.digest === project.tree.digest() &&
    contentOf(lock.blueprint.projects ?? []) === contentOf(projects);
  return isCurrent ? { ...lock, blueprint: { ...lock.blueprint, projects } } : undefined;
}

/** The name includes a hash of the manifest's settings, so that an edited manifest has no lock. */
function lockFileOf(manifest: Manifest): string {
  const name = `${manifest.name}+${settingsHash(manifest).slice(0, 12)}.json`;
  return path.join(path.dirname(manifest.file), 'locks', name);
}

function contentOf(projects: InstalledProject[]): string {
  return hashInputs(projects.map(({ digest, settings }) => [digest, settings]));
}
