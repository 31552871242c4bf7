/** The main job: from a source to its rows in a dataset. */
import { rm } from 'node:fs/promises';
import path from 'node:path';

import { findInstallation } from '../coq/installation.js';
import { DEFAULT_SENTENCE_TIMEOUT } from '../coq/prover.js';
import { chooseBackend, describeLimitations } from '../coq/start-prover.js';
import { Dataset } from '../dataset/dataset.js';
import { saveOrigin } from '../dataset/origin.js';
import { reportRun, type RunReport } from '../dataset/status.js';
import type { StoredFile } from '../dataset/stored.js';
import { writeAtomically } from '../files/atomic-write.js';
import { LogFile } from '../files/log-file.js';
import { printLock } from '../image/lock.js';
import { makeLock } from '../image/make-lock.js';
import { type Plan, planProject } from '../image/plan.js';
import { CoqtainerError } from '../model/errors.js';
import type { FixedReason } from '../model/file-outcome.js';
import type { Detail } from '../model/vocabulary.js';
import { connectRuntime } from '../runtime/connect.js';
import type { Runtime } from '../runtime/runtime.js';
import { buildProject, type BuiltProject } from '../trace/built-project.js';
import { buildOutcome, fileOutcomes } from '../trace/outcomes.js';
import { type ExtractedFiles, extractFiles } from './extract-files.js';
import { outcomeOfFailure, unbuilt } from './failed-run.js';
import type { ExtractOptions } from './options.js';
import { originOf } from './origin-of-run.js';
import { type Outcome, runIdOf, runRow } from './run-row.js';

export interface ExtractResult extends RunReport {
  /** Counts of files. */
  replayed: number;
  reused: number;
  /** Whether a limit or a fault may have cost something that another run would get. */
  limited: boolean;
  /** Set unless the status is `ok`. */
  failure?: CoqtainerError;
}

/** A build that the caller has run and will dispose of, or why there can be none. */
export type Attempted = { built: BuiltProject } | { failure: CoqtainerError; reason: FixedReason };

/**
 * A failure of the project is a result, and is recorded as one. This throws only where nothing was
 * learnt of the project: for a bad source or lock, a failing engine, or an aborted `signal`.
 */
export async function extract(
  source: string,
  options: ExtractOptions = {},
): Promise<ExtractResult> {
  await using plan = await planProject(source, options);
  return await extractPlan(plan, options);
}

export async function extractPlan(
  plan: Plan,
  options: ExtractOptions,
  attempted?: Attempted,
): Promise<ExtractResult> {
  const { tree } = plan.project;
  const runtime = await connectRuntime(options);
  const dataset = await Dataset.openOrCreate(options.dataset);
  const id = runIdOf(plan);
  const logFolder = dataset.logFolder(id);
  const detail = options.detail ?? 'full';
  for (const name of ['error.log', 'replay.log'])
    await rm(path.join(logFolder, name), { force: true });

  const work = async () => {
    if (attempted && 'failure' in attempted)
      return unbuilt(dataset, tree, logFolder, attempted.failure, attempted.reason);
    if (attempted) return replay(runtime, plan, attempted.built, dataset, { ...options, detail });
    await using built = await buildProject(runtime, plan, { ...options, logFolder });
    return await replay(runtime, plan, built, dataset, { ...options, detail });
  };
  const outcome = await work().catch((error: unknown) => {
    options.signal?.throwIfAborted();
    return outcomeOfFailure(dataset, tree, logFolder, error);
  });

  const stored = { run: runRow(id, plan, detail, outcome), files: outcome.files };
  if (outcome.lock) await writeAtomically(dataset.lockFile(id), printLock(outcome.lock));
  logReplayFailures(outcome.files, new LogFile(path.join(logFolder, 'replay.log')));
  const earlier = await dataset.saveRun(stored);
  // After the run, so that `verify` can tell a lost run by its origin.
  await saveOrigin(dataset, id, originOf(plan, options, outcome.lock && dataset.lockFile(id)));
  if (earlier && earlier.environment.source !== stored.run.environment.source) {
    const text = `This replaces a run of other sources that was also called ${id.project}; --name keeps runs apart`;
    options.onProgress?.({ type: 'info', text });
  }
  const { replayed, reused, limited, failure } = outcome;
  return { ...(await reportRun(dataset, stored)), replayed, reused, limited, failure };
}

async function replay(
  runtime: Runtime,
  plan: Plan,
  built: BuiltProject,
  dataset: Dataset,
  options: ExtractOptions & { detail: Detail },
): Promise<Outcome> {
  const sentenceTimeout =
    options.sentenceTimeout ?? Math.min(DEFAULT_SENTENCE_TIMEOUT, built.limits.buildTimeout);
  const installation = await findInstallation(built.sandbox, plan.blueprint.toolchain.coq);
  const backend = chooseBackend(installation, options.prover);
  const warnings = describeLimitations(backend, installation, options.detail === 'full');
  for (const text of warnings) options.onProgress?.({ type: 'warning', text });
  const extraction = {
    built,
    installation,
    dataset,
    backend,
    detail: options.detail,
    sentenceTimeout,
  };
  const extracted = await extractFiles(extraction, plan.project.tree, options);
  return {
    ...extracted,
    ...verdictOn(extracted, built, plan),
    backend,
    warnings,
    lock: await makeLock(runtime, plan, built.image),
  };
}

/** The build's own verdict, unless that is good and only the replay failed. */
function verdictOn(
  { files }: ExtractedFiles,
  built: BuiltProject,
  { advice }: Plan,
): Pick<Outcome, 'status' | 'failure'> {
  const ofBuild = buildOutcome(fileOutcomes(built), built, advice);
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
