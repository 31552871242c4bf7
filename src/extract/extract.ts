/** The main job: from a source to its rows in a dataset. */
import { rm } from 'node:fs/promises';
import path from 'node:path';

import { installationOf } from '../coq/installation.js';
import { chooseBackend, describeLimitations } from '../coq/start-prover.js';
import { type CommandContext, commandContext } from '../dataset/context.js';
import { saveOrigin } from '../dataset/origin.js';
import { reportRun, type RunReport } from '../dataset/status.js';
import type { StoredFile } from '../dataset/stored.js';
import { writeAtomically } from '../files/atomic-write.js';
import { LogFile } from '../files/log-file.js';
import { printLock } from '../image/lock.js';
import { makeLock } from '../image/make-lock.js';
import type { Plan } from '../image/plan.js';
import { CoqtainerError } from '../model/errors.js';
import type { TaskContext } from '../model/progress.js';
import { type OptionsOf, parseOptions } from '../options/parse.js';
import { EXTRACT_OPTIONS, type ExtractSettings, type RunSettings } from '../options/pipeline.js';
import { findBuild } from '../resolve/find-build.js';
import { loadSource } from '../resolve/load-source.js';
import type { Found } from '../resolve/search.js';
import type { BuiltProject } from '../trace/built-project.js';
import { buildOutcome, fileOutcomes } from '../trace/outcomes.js';
import { BuildRecorder } from './build-recorder.js';
import { type ExtractedFiles, extractFiles } from './extract-files.js';
import { outcomeOfFailure, unbuilt } from './failed-run.js';
import { originOf } from './origin-of-run.js';
import { type Outcome, runIdOf, runRow } from './run-row.js';
import { recorderSettingsOf } from './settings.js';

export interface ExtractOptions extends OptionsOf<typeof EXTRACT_OPTIONS>, TaskContext {}

export interface ExtractResult extends RunReport {
  /** Counts of files. */
  replayed: number;
  reused: number;
  /** Whether a limit or a fault may have cost something that another run would get. */
  limited: boolean;
  /** Set unless the status is `ok`. */
  failure?: CoqtainerError;
}

/**
 * Builds a project, records its files and stores their rows in a dataset. A project that fails is
 * stored as a failed run. This throws only for a bad source or lock, a failing engine, or an aborted
 * `signal`.
 */
export async function extract(
  source: string,
  options: ExtractOptions = {},
): Promise<ExtractResult> {
  const settings = parseOptions(EXTRACT_OPTIONS, options);
  return extractSource(source, settings, commandContext(settings, options));
}

export async function extractSource(
  source: string,
  settings: ExtractSettings,
  context: CommandContext,
): Promise<ExtractResult> {
  await using loaded = await loadSource(source, settings, context);
  const logFolder = async (plan: Plan) => {
    await context.runtime(); // First, so that a missing engine leaves no empty dataset behind.
    return (await context.dataset()).logFolder(runIdOf(plan));
  };
  await using recorder = BuildRecorder.for(settings);
  await using found = await findBuild(loaded, settings.limits, logFolder, context, recorder);
  return await extractBuild(found, recorder, settings, context);
}

/** A search's result, or a plan with the error that kept it from being built. */
export type Extractable = Pick<Found, 'plan' | 'build' | 'failure' | 'attempts'>;

/** Stores the run of a build, which the caller disposes of. `recorder` has listened to the build. */
export async function extractBuild(
  found: Extractable,
  recorder: BuildRecorder | undefined,
  settings: RunSettings,
  context: CommandContext,
): Promise<ExtractResult> {
  const { plan, build, attempts } = found;
  const { tree } = plan.project;
  const dataset = await context.dataset();
  const id = runIdOf(plan);
  const logFolder = dataset.logFolder(id);

  for (const name of ['error.log', 'replay.log'])
    await rm(path.join(logFolder, name), { force: true });

  const work =
    build instanceof CoqtainerError
      ? unbuilt(dataset, tree, logFolder, build)
      : extractAll(found, build, recorder, settings, context);
  const outcome = await work.catch((error: unknown) => {
    context.signal?.throwIfAborted();
    return outcomeOfFailure(dataset, tree, logFolder, error);
  });

  const stored = {
    run: runRow(id, plan, settings.prover, outcome, attempts),
    files: outcome.files,
    libraries: outcome.libraries,
  };
  if (outcome.lock) await writeAtomically(dataset.lockFile(id), printLock(outcome.lock));
  logReplayFailures(outcome.files, new LogFile(path.join(logFolder, 'replay.log')));
  const earlier = await dataset.saveRun(stored);
  // After the run, so that `verify` can tell a lost run by its origin.
  await saveOrigin(dataset, id, originOf(plan, settings, outcome.lock && dataset.lockFile(id)));
  if (earlier && earlier.environment.source !== stored.run.environment.source) {
    const text = `This replaces a run of other sources that was also called ${id.project}; --name keeps runs apart`;
    context.onProgress?.({ type: 'info', text });
  }
  const { replayed, reused, limited, failure } = outcome;
  return { ...(await reportRun(dataset, stored)), replayed, reused, limited, failure };
}

async function extractAll(
  { plan, failure }: Extractable,
  built: BuiltProject,
  recorder: BuildRecorder | undefined,
  settings: RunSettings,
  context: CommandContext,
): Promise<Outcome> {
  const { detail, prover } = settings.prover;
  const installation = await installationOf(built);
  const backend = chooseBackend(installation, prover);
  const warnings = describeLimitations(backend, installation, detail === 'full');
  for (const text of warnings) context.onProgress?.({ type: 'warning', text });

  const dataset = await context.dataset();
  const extraction = { built, installation, dataset, backend, ...recorderSettingsOf(settings) };
  const extracted = await extractFiles(
    extraction,
    recorder,
    plan.project.tree,
    settings.replay,
    context,
  );
  for (const text of extracted.warnings ?? []) context.onProgress?.({ type: 'warning', text });
  return {
    ...extracted,
    ...outcomeOf(extracted, built, failure),
    backend,
    warnings: [...warnings, ...(extracted.warnings ?? [])],
    lock: await makeLock(await context.runtime(), plan, built.image),
  };
}

/** The build's own outcome, unless that is good and only the replay failed. */
function outcomeOf(
  { files }: ExtractedFiles,
  built: BuiltProject,
  failure: CoqtainerError | undefined,
): Pick<Outcome, 'status' | 'failure'> {
  const ofBuild = { status: buildOutcome(fileOutcomes(built), built).status, failure };
  const failed = files.find(({ status }) => status === 'failed');
  if (ofBuild.failure || !failed) return ofBuild;
  return {
    status: files.some(({ status }) => status === 'ok') ? 'partial' : 'extract-error',
    failure: new CoqtainerError(
      'replay-failed',
      `${failed.file} compiled, but could not be replayed.`,
      {
        hint: 'If its error names a limit, raise that. Otherwise it is a fault in coqtainer; please report it.',
      },
    ),
  };
}

function logReplayFailures(files: StoredFile[], log: LogFile): void {
  for (const { file, error } of files.filter(({ reason_code }) => reason_code === 'replay-failed'))
    log.write(`${file}${error?.line ? `:${error.line}` : ''}: ${error?.message ?? ''}\n`);
}
