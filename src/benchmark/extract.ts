import { Dataset } from '../dataset/dataset.js';
import { rowsOfRun, type RunTable } from '../dataset/export.js';
import { hashesIn, type StoredRun } from '../dataset/stored.js';
import type { Row } from '../dataset/tables.js';
import { extract } from '../extract/extract.js';
import type { CoqtainerError } from '../model/errors.js';
import type { Extra } from '../model/vocabulary.js';
import { isPinned, upstreamOf } from '../project/manifest/location.js';
import type { Manifest } from '../project/manifest/manifest.js';
import { openProject } from '../session/open-project.js';
import type { Session } from '../session/session.js';
import { type RunOptions, runOptionsOf } from './check/check.js';
import { type CheckRecord, fingerprintOf, readRecord, surveyRun } from './check/record.js';
import {
  CallbackError,
  forEachProject,
  type ProjectReport,
  reportOf,
  type SelectionOptions,
} from './report.js';

/** All the rows of one file. */
export interface FileRows {
  file: Row<'files'>;
  sentences: Row<'sentences'>[];
  comments: Row<'comments'>[];
  proofs: Row<'proofs'>[];
  steps: Row<'steps'>[];
}

/** The functions run for each `ok` file, one at a time, also where its data was there already. */
export interface BenchmarkExtractOptions extends SelectionOptions, RunOptions {
  onRecords?: (rows: FileRows) => unknown;
  /** The large fields that those rows get. */
  with?: Extra[];
  /** The session stands before the file's first sentence, and is closed when this returns. */
  onSession?: (session: Session) => unknown;
}

export async function benchmarkExtract(
  options: BenchmarkExtractOptions = {},
): Promise<ProjectReport[]> {
  return forEachProject(options, async (manifest) => {
    const record = await readRecord(manifest);
    if (record ? record.status === 'failed' : !isSettled(manifest)) {
      const error = record?.error ?? 'It has not been through `coqtainer benchmark prepare`.';
      return reportOf(manifest.file, { status: 'unprepared', error, run: null, files: [] });
    }
    const dataset = await Dataset.openOrCreate(options.dataset);
    const done = await finishedRun(dataset, record, options);
    if (done && record) {
      await visitFiles(manifest, dataset, done, options);
      return { ...reportOf(manifest.file, record), skipped: true };
    }

    const result = await extract(manifest.file, runOptionsOf(options));
    const stored = (await dataset.findRun(result)) ?? { run: result, files: [] };
    await visitFiles(manifest, dataset, stored, options);
    return reportOfRun(manifest, dataset, stored, result.failure);
  });
}

/** Whether the manifest alone decides the source and the toolchain. */
function isSettled(manifest: Manifest): boolean {
  const settings = manifest.settingsAt({ commit: upstreamOf(manifest)?.commit });
  const origin = settings['x-toolchain'] ?? settings['x-from'];
  return isPinned(manifest) && settings['x-coq'] !== undefined && origin !== undefined;
}

async function finishedRun(
  dataset: Dataset,
  record: CheckRecord | undefined,
  { detail = 'full', prover }: RunOptions,
): Promise<StoredRun | undefined> {
  const stored = record?.run ? await dataset.findRun(record.run) : undefined;
  if (stored?.run.status !== 'ok' || fingerprintOf(stored) !== record?.run?.fingerprint)
    return undefined;
  const isWhole = (await dataset.objects.lacks(hashesIn(stored.files))).length === 0;
  const isAsAsked =
    stored.run.detail === detail && (prover ?? stored.run.backend) === stored.run.backend;
  return isWhole && isAsAsked ? stored : undefined;
}

async function reportOfRun(
  { file }: Manifest,
  dataset: Dataset,
  stored: StoredRun,
  failure: CoqtainerError | undefined,
): Promise<ProjectReport> {
  const { status, error } = stored.run;
  const verdict = status === 'ok' || status === 'partial' ? status : 'failed';
  return {
    ...reportOf(file, { status: verdict, error, ...(await surveyRun(dataset, stored)) }),
    failure,
  };
}

async function visitFiles(
  manifest: Manifest,
  dataset: Dataset,
  { run, files }: StoredRun,
  options: BenchmarkExtractOptions,
): Promise<void> {
  const { onRecords, onSession, signal } = options;
  const good = files.filter(({ status }) => status === 'ok');
  for (const stored of onRecords ? good : []) {
    signal?.throwIfAborted();
    const rows = async <T extends RunTable>(table: T) => {
      const all: Row<T>[] = [];
      for await (const row of rowsOfRun(table, dataset, { run, files: [stored] }, options))
        all.push(row);
      return all;
    };
    for (const file of await rows('files')) {
      const [sentences, comments] = [await rows('sentences'), await rows('comments')];
      const [proofs, steps] = [await rows('proofs'), await rows('steps')];
      await runCallback(() => onRecords?.({ file, sentences, comments, proofs, steps }));
    }
  }
  if (!onSession || good.length === 0) return;
  await using project = await openProject(manifest.file, runOptionsOf(options));
  for (const { file } of good) {
    await using session = await project.open(file);
    await runCallback(() => onSession(session));
  }
}

async function runCallback(call: () => unknown): Promise<void> {
  try {
    await call();
  } catch (cause) {
    throw new CallbackError(undefined, { cause });
  }
}
