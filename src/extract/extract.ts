/** The main job: from a source to its rows in a dataset. */
import path from 'node:path';

import { writeAtomically } from '../atomic-write.js';
import type { Backend } from '../coq/backends.js';
import { findInstallation } from '../coq/installation.js';
import { DEFAULT_SENTENCE_TIMEOUT } from '../coq/prover.js';
import { chooseBackend, describeLacks } from '../coq/start-prover.js';
import { Dataset } from '../dataset/dataset.js';
import { reportRun, type RunReport } from '../dataset/status.js';
import type { StoredFile } from '../dataset/stored.js';
import type { RunId } from '../dataset/tables.js';
import type { Detail } from '../dataset/vocabulary.js';
import { connectEngine } from '../engine/connect.js';
import type { Engine } from '../engine/engine.js';
import { CoqtainerError, engineFailure, hasErrno, isEngineFault, messageOf } from '../errors.js';
import { makeLock, printLock } from '../image/lock.js';
import { type Plan, planProject } from '../image/plan.js';
import { LogFile } from '../log-file.js';
import type { BuildOptions } from '../trace/build.js';
import { buildProject, type BuiltProject } from '../trace/built-project.js';
import { judgeFiles, judgeRun } from '../trace/outcomes.js';
import { type ExtractedFiles, extractFiles, type FileSelection } from './extract-files.js';
import { storeFile } from './file-row.js';
import { type Outcome, runRow } from './run-row.js';

export interface ExtractOptions extends BuildOptions, FileSelection {
  /** The dataset's folder; `dataset` by default. */
  dataset?: string;
  /** `text` leaves out syntax trees and terms. */
  detail?: Detail;
  /** By default sertop where the image has it, and else coqidetop. */
  prover?: Backend;
  /** In seconds. By default ten minutes, or the build's timeout if that is shorter. */
  sentenceTimeout?: number;
}

export interface ExtractResult extends RunReport {
  /** Counts of files. */
  replayed: number;
  reused: number;
  /** Set unless the status is `ok`. */
  failure?: CoqtainerError;
}

interface Run {
  engine: Engine;
  plan: Plan;
  dataset: Dataset;
  logFolder: string;
  options: ExtractOptions & { detail: Detail };
}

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

export async function extractPlan(plan: Plan, options: ExtractOptions): Promise<ExtractResult> {
  const { project, blueprint } = plan;
  const engine = await connectEngine(options);
  const dataset = await Dataset.openOrCreate(options.dataset);
  const id: RunId = {
    project: project.name,
    commit: project.commit?.id ?? null,
    coq: blueprint.toolchain.coq,
  };
  const logFolder = dataset.logFolder(id);
  const run = {
    engine,
    plan,
    dataset,
    logFolder,
    options: { ...options, detail: options.detail ?? 'full' },
  };

  const outcome = await buildAndReplay(run).catch((error: unknown) => outcomeOfFailure(run, error));
  const stored = {
    run: runRow(id, plan, run.options.detail, outcome),
    files: outcome.files,
  };
  if (outcome.lock) await writeAtomically(dataset.lockFile(id), printLock(outcome.lock));
  const earlier = await dataset.saveRun(stored);
  if (earlier && earlier.environment.source !== stored.run.environment.source) {
    const text = `This replaces a run of other sources that was also called ${id.project}; --name keeps runs apart`;
    options.onProgress?.({ type: 'info', text });
  }
  const { replayed, reused, failure } = outcome;
  return { ...(await reportRun(dataset, stored)), replayed, reused, failure };
}

async function buildAndReplay({
  engine,
  plan,
  dataset,
  logFolder,
  options,
}: Run): Promise<Outcome> {
  await using built = await buildProject(engine, plan, { ...options, logFolder });
  const sentenceTimeout =
    options.sentenceTimeout ?? Math.min(DEFAULT_SENTENCE_TIMEOUT, built.limits.buildTimeout);
  const installation = await findInstallation(built.sandbox, plan.blueprint.toolchain.coq);
  const backend = chooseBackend(installation, options.prover);
  const warnings = describeLacks(backend, installation, options.detail === 'full');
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
    lock: await makeLock(engine, plan, built.image),
  };
}

/** The build's own verdict, unless that is good and only the replay failed. */
function verdictOn(
  { files }: ExtractedFiles,
  built: BuiltProject,
  { advice }: Plan,
): Pick<Outcome, 'status' | 'failure'> {
  const ofBuild = judgeRun(judgeFiles(built), built, advice);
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

async function outcomeOfFailure(
  { plan: { project }, dataset, logFolder, options }: Run,
  error: unknown,
): Promise<Outcome> {
  options.signal?.throwIfAborted();
  // Neither says anything about the project, so neither may replace its earlier run.
  if (isEngineFault(error)) throw engineFailure('extracting', error);
  if (hasErrno(error, 'ENOSPC', 'EACCES')) throw error;
  const isExpected = error instanceof CoqtainerError;
  if (isExpected && error.code !== 'missing-dependency' && error.code !== 'image-failed')
    throw error;

  const failure = isExpected ? error : ourFault(error, logFolder);
  const reason = isExpected ? 'no image could be made for the project' : 'the run broke off';
  const files: StoredFile[] = [];
  for (const file of project.tree.coqFiles) {
    const untouched = {
      file,
      path: null,
      library: '',
      call: null,
      dependencies: [],
      fingerprint: '',
    };
    const original = await project.tree.read(file);
    files.push(
      await storeFile(dataset, { ...untouched, status: 'not-built', reason }, { original }),
    );
  }
  const status = isExpected ? 'other-error' : 'extract-error';
  return { status, failure, files, replayed: 0, reused: 0 };
}

function ourFault(cause: unknown, logFolder: string): CoqtainerError {
  const log = new LogFile(path.join(logFolder, 'error.log'));
  log.write(`${cause instanceof Error ? (cause.stack ?? '') : String(cause)}\n`);
  return new CoqtainerError(
    'replay-failed',
    `The run broke off: ${messageOf(cause).replace(/\s+/g, ' ')}`,
    {
      hint: 'This is a fault in coqtainer; please report it with the log. Finished files are kept for the next run.',
      log: log.path,
      cause,
    },
  );
}
