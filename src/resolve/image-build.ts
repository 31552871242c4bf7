/** A project's image, or its Dockerfile, without building the project. */
import { existsSync } from 'node:fs';
import { mkdir, readFile, rm, symlink, writeFile } from 'node:fs/promises';
import path from 'node:path';

import { logFolderFor } from '../files/locations.js';
import { LogFile } from '../files/log-file.js';
import { createScratchFolder } from '../files/scratch-folder.js';
import { contextOf, ensureImage, recipeOf } from '../image/ensure-image.js';
import { type Lock, LOCK_FILE, printLock } from '../image/lock.js';
import { makeLock } from '../image/make-lock.js';
import type { Plan } from '../image/plan.js';
import { DOCKERFILE_MARK, dockerfileOf } from '../image/recipe.js';
import { CoqtainerError } from '../model/errors.js';
import type { TaskContext } from '../model/progress.js';
import { type OptionsOf, parseOptions } from '../options/parse.js';
import { IMAGE_OPTIONS } from '../options/pipeline.js';
import { type RuntimeContext, runtimeContext } from '../runtime/context.js';
import type { ArchiveMember } from '../runtime/transfer.js';
import { planProject } from './find-build.js';
import { compilerFor } from './install-project.js';

export interface ImageBuildOptions extends OptionsOf<typeof IMAGE_OPTIONS>, TaskContext {
  /** A folder to write the Dockerfile to, with the files that it copies. */
  out?: string;
}

/** Builds a project's image unless the engine has it. With `out`, the lock goes there too. */
export async function imageBuild(source: string, options: ImageBuildOptions = {}): Promise<Lock> {
  const settings = parseOptions(IMAGE_OPTIONS, options);
  const context = runtimeContext(settings, options);
  await using plan = await planProject(source, settings, context);
  const log = new LogFile(path.join(logFolderFor(plan.project.origin), 'image.log'));
  const image = await ensureImage(plan, log, {
    ...context,
    compileProject: compilerFor(plan, {}, context),
  });
  const lock = await makeLock(await context.runtime(), plan, image);
  if (options.out !== undefined) {
    await writeContext({ ...plan, lock }, options.out, context);
    await writeFile(path.join(options.out, LOCK_FILE), printLock(lock));
  }
  return lock;
}

/** Returns the Dockerfile of a project's image, without building it. */
export async function imageDockerfile(
  source: string,
  options: ImageBuildOptions = {},
): Promise<string> {
  const settings = parseOptions(IMAGE_OPTIONS, options);
  const context = runtimeContext(settings, options);
  await using plan = await planProject(source, settings, context);
  if (options.out !== undefined) await writeContext(plan, options.out, context);
  return dockerfileOf(recipeOf(plan), baseOf(plan));
}

/** Only a registry's digest can follow `FROM`; any other base goes by its name. */
function baseOf({ lock, blueprint }: Plan): string {
  if (!lock) return blueprint.toolchain.base;
  const { name, digest } = lock.contents.base;
  return digest.includes('@') ? digest : name;
}

async function writeContext(plan: Plan, folder: string, context: RuntimeContext): Promise<void> {
  const dockerfile = path.join(folder, 'Dockerfile');
  if (existsSync(dockerfile) && !(await readFile(dockerfile, 'utf8')).startsWith(DOCKERFILE_MARK)) {
    throw new CoqtainerError('usage', `${dockerfile} is there already, and is not coqtainer's.`, {
      hint: 'Give --out another folder.',
    });
  }
  const layers = recipeOf(plan);
  await using scratch = await createScratchFolder();
  const members = await contextOf(layers, baseOf(plan), scratch.path, {
    ...context,
    compileProject: compilerFor(plan, {}, context),
  });
  // What an earlier commit of a repository had must not linger.
  for (const { name } of layers.flatMap((layer) => layer.ownRepositories)) {
    await rm(path.join(folder, 'repositories', name), { recursive: true, force: true });
  }
  for (const member of members) await write(member, path.join(folder, member.path));
}

async function write(member: ArchiveMember, target: string): Promise<void> {
  await mkdir(member.type === 'directory' ? target : path.dirname(target), { recursive: true });
  if (member.type === 'symlink') await symlink(member.target, target);
  if (member.type === 'file')
    await writeFile(target, member.open(), { mode: member.executable ? 0o755 : 0o644 });
}
