/** The main job: from a source to its rows in a dataset. */
import path from 'node:path';

import { Dataset } from '../dataset/dataset.js';
import { reportRun, type RunReport } from '../dataset/status.js';
import type { StoredFile } from '../dataset/stored.js';
import type { Row, RunId } from '../dataset/tables.js';
import type { Detail } from '../dataset/vocabulary.js';
import { connectEngine, type Engine } from '../engine/engine.js';
import { CoqtainerError, messageOf } from '../errors.js';
import { LogFile } from '../log-file.js';
import { loadProject, type Project } from '../project/project.js';
import type { BuildOptions } from '../trace/build.js';
import { buildProject } from '../trace/built-project.js';
import { judgeRun } from '../trace/outcomes.js';
import { type Plan, planProject } from '../trace/plan.js';
import { type ExtractedFiles, extractFiles, type FileSelection } from './extract-files.js';
import { storeFile } from './file-row.js';

export interface ExtractOptions extends BuildOptions, FileSelection {
  /** The dataset's folder; `dataset` by default. */
  dataset?: string;
  /** `text` leaves out syntax trees. */
  detail?: Detail;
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
  project: Project;
  plan: Plan;
  dataset: Dataset;
  logFolder: string;
  options: ExtractOptions & { detail: Detail };
}

interface Outcome extends ExtractedFiles {
  status: Row<'runs'>['status'];
  failure?: CoqtainerError;
  image: string | null;
  packages: Record<string, string>;
}

/**
 * A failure of the project is a result, and is recorded as one. This throws only where nothing was
 * learnt of the project: for a bad source, a failing engine, or an aborted `signal`.
 */
export async function extract(
  source: string,
  options: ExtractOptions = {},
): Promise<ExtractResult> {
  await using project = await loadProject(source, options);
  const plan = await planProject(project, options);
  const engine = await connectEngine();
  const dataset = await Dataset.openOrCreate(options.dataset);
  const id: RunId = {
    project: project.name,
    commit: project.commit?.id ?? null,
    coq: plan.toolchain.coq,
  };
  const logFolder = dataset.logFolder(id);
  const run = {
    engine,
    project,
    plan,
    dataset,
    logFolder,
    options: { ...options, detail: options.detail ?? 'full' },
  };

  const outcome = await buildAndReplay(run).catch((error: unknown) => outcomeOfFailure(run, error));
  const stored = { run: runRow(id, run, outcome), files: outcome.files };
  await dataset.saveRun(stored);
  const { replayed, reused, failure } = outcome;
  return { ...(await reportRun(dataset, stored)), replayed, reused, failure };
}

async function buildAndReplay({
  engine,
  project,
  plan,
  dataset,
  logFolder,
  options,
}: Run): Promise<Outcome> {
  await using built = await buildProject(engine, project, plan, { ...options, logFolder });
  const sentenceTimeout = options.sentenceTimeout ?? Math.min(600, built.limits.buildTimeout);
  const extraction = {
    built,
    dataset,
    toolchain: plan.toolchain,
    detail: options.detail,
    sentenceTimeout,
  };
  const extracted = await extractFiles(extraction, project.tree, options);
  return {
    ...extracted,
    ...judgeRun(extracted.files, built),
    image: built.image,
    packages: built.packages,
  };
}

async function outcomeOfFailure(
  { project, dataset, logFolder, options }: Run,
  error: unknown,
): Promise<Outcome> {
  options.signal?.throwIfAborted();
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
  return { status, failure, files, replayed: 0, reused: 0, image: null, packages: {} };
}

function ourFault(cause: unknown, logFolder: string): CoqtainerError {
  const log = new LogFile(path.join(logFolder, 'error.log'));
  log.write(`${cause instanceof Error ? (cause.stack ?? '') : String(cause)}\n`);
  return new CoqtainerError(
    'replay-failed',
    `The run broke off: ${messageOf(cause).replace(/\s+/g, ' ')}`,
    {
      hint: 'Unless the disk is full, this is a fault in coqtainer; please report it with the log. Finished files are kept for the next run.',
      log: log.path,
      cause,
    },
  );
}

function runRow(id: RunId, { project, plan, options }: Run, outcome: Outcome): Row<'runs'> {
  const { kind, suite, coq, ocaml, prover } = plan.toolchain;
  const total = (count: 'sentences' | 'proofs') =>
    outcome.files.reduce((sum, file) => sum + file[count], 0);
  return {
    ...id,
    status: outcome.status,
    error: outcome.failure?.message ?? null,
    warnings: plan.warnings,
    backend: prover,
    detail: options.detail,
    image: outcome.image,
    environment: {
      toolchain: kind,
      suite,
      coq,
      ocaml,
      source: project.tree.digest(),
      build: plan.build,
      packages: outcome.packages,
    },
    commit_message: project.commit?.message ?? null,
    files: outcome.files.length,
    sentences: total('sentences'),
    proofs: total('proofs'),
  };
}
