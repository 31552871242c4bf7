/**
 * Checks that a project works: pins it, finds its toolchain, extracts it, and records the result.
 */
import { existsSync } from 'node:fs';
import { isDeepStrictEqual } from 'node:util';

import type { CommandContext } from '../../dataset/context.js';
import { writeRecord } from '../../dataset/split/check-record.js';
import { BuildRecorder } from '../../extract/build-recorder.js';
import { extractBuild } from '../../extract/extract.js';
import { runIdOf } from '../../extract/run-row.js';
import { saveBenchmarkLock } from '../../image/benchmark-lock.js';
import { readLock } from '../../image/lock.js';
import type { Plan } from '../../image/plan.js';
import { requestFrom } from '../../image/request.js';
import type { BenchmarkRunSettings } from '../../options/benchmark.js';
import { parseOptions } from '../../options/parse.js';
import {
  type BuildSettings,
  EXTRACT_OPTIONS,
  type ExtractSettings,
  type ToolchainOptions,
} from '../../options/pipeline.js';
import { Dependencies } from '../../project/dependencies.js';
import { Manifest } from '../../project/manifest/manifest.js';
import { settingsHash } from '../../project/manifest/settings-hash.js';
import type { ValueJson } from '../../project/opam/json.js';
import { loadFromManifest, type Project } from '../../project/project.js';
import { AS_REQUESTED } from '../../resolve/approach.js';
import { Builder } from '../../resolve/builder.js';
import { hadImage, toolchainAttemptOf } from '../../resolve/candidate.js';
import { follow } from '../../resolve/search.js';
import { withDependencies } from '../draft/dependency.js';
import { draftFrom } from '../draft/draft.js';
import { pinnedTo, withoutHostPath } from '../pin.js';
import { failedReport, type ProjectReport, reportOf } from '../report.js';
import { findToolchain, type FoundToolchain } from './find-toolchain.js';
import { findNeededSiblings, withSiblings } from './siblings.js';
import { summarizeRun } from './summarize.js';

export interface ProjectToCheck {
  /** What to check, with any edits that the caller wants. They are saved only if it works. */
  manifest: Manifest;
  /** What the file held before those edits. Absent if there is no file yet. */
  saved?: Manifest;
  /** The manifest's URL with its credentials. */
  url?: string;
  packages?: string[];
  /** More items for `depends`. */
  depends?: ValueJson[];
  build?: Pick<BuildSettings, 'build' | 'search' | 'admitBroken'>;
}

export async function checkProject(
  { manifest, saved, url, packages, depends = [], build = {} }: ProjectToCheck,
  settings: BenchmarkRunSettings & { toolchain: ToolchainOptions },
  context: CommandContext,
): Promise<ProjectReport> {
  await using own = await loadFromManifest(manifest, { url, packages }, context);
  const draft = await draftFrom(own, withoutHostPath(pinnedTo(manifest, own)), !saved);
  const hinted = withDependencies(draft, { commit: own.commit?.id }, depends).setAll(
    build.admitBroken ? { 'x-admit-broken': true } : {},
  );
  const isSettled = hinted.has('x-toolchain') || build.search === false;
  const described = withSiblings(hinted, isSettled ? [] : await findNeededSiblings(own, hinted));
  await using dependencies = await Dependencies.load([], described, context);
  const project = { ...own, manifest: described, dependencies: dependencies.projects };

  await using recorder = BuildRecorder.for(settingsForManifest(settings));
  const found = await findToolchain(project, build, settings, context, recorder);
  const { best, tried } = found;
  const attempts = tried.map(toolchainAttemptOf);
  // If no image could be built, report the first failure. The later ones come from fallbacks.
  const { failure } = hadImage(best) ? best : (tried[0] ?? best);
  if (!failure || best.compiled > 0)
    return { ...(await confirm(project, found, recorder, saved, settings, context)), attempts };

  const wasHinted =
    depends.length > 0 || Object.values(requestFrom(settings.toolchain)).some(Boolean);
  if (saved && !wasHinted && settingsHash(saved) === settingsHash(manifest))
    await writeRecord(saved, { status: 'failed', error: failure.message, run: null, files: [] });
  return { ...failedReport(manifest.file, failure), attempts };
}

/** The settings that extract a project from its manifest alone, with no hint. */
export function settingsForManifest({ limits, prover }: BenchmarkRunSettings): ExtractSettings {
  return { ...parseOptions(EXTRACT_OPTIONS, {}), limits, prover };
}

/** Extracts the project from the new manifest, as its users will, and saves that if it works. */
async function confirm(
  project: Project,
  { manifest, best }: FoundToolchain,
  recorder: BuildRecorder | undefined,
  saved: Manifest | undefined,
  { limits, prover }: BenchmarkRunSettings,
  context: CommandContext,
): Promise<ProjectReport> {
  // If a rebuild was asked for, the search has just done it.
  const settings = settingsForManifest({ limits: { ...limits, rebuild: false }, prover });
  const dataset = await context.dataset();
  const target = {
    project: { ...project, manifest },
    request: { toolchain: {}, build: {} },
    listener: recorder,
    logFolder: (plan: Plan) => dataset.logFolder(runIdOf(plan)),
  };
  await using built = await follow(AS_REQUESTED, target, new Builder(settings.limits, context));
  const result = await extractBuild(built, recorder, settings, context);
  if (result.failure && result.status !== 'partial')
    return failedReport(manifest.file, result.failure);

  const stored = await dataset.findRun(result);
  const summary = stored ? await summarizeRun(dataset, stored) : { run: null, files: [] };
  const failure = result.failure && (best.failure ?? result.failure);
  await save(manifest, saved);
  await saveBenchmarkLock(manifest, await readLock(dataset.lockFile(result)));
  const record = await writeRecord(manifest, {
    status: failure ? 'partial' : 'ok',
    error: failure?.message ?? null,
    ...summary,
  });
  return { ...reportOf(manifest.file, record), inferred: best.approach.inferred, failure };
}

/**
 * A check can take hours, so edits made to the file in the meantime are kept for the next check.
 */
async function save(manifest: Manifest, saved: Manifest | undefined): Promise<void> {
  const current = existsSync(manifest.file) ? await Manifest.read(manifest.file) : undefined;
  if (!current || current.toString() === saved?.toString()) {
    if (current?.toString() !== manifest.toString()) await manifest.write();
    return;
  }
  const fields = Object.keys({ ...saved?.fieldsAt(), ...manifest.fieldsAt() });
  const untouched = fields.filter((field) =>
    isDeepStrictEqual(current.lookup(field), saved?.lookup(field)),
  );
  await current
    .setAll(Object.fromEntries(untouched.map((field) => [field, manifest.lookup(field)])))
    .write();
}
