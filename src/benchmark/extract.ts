import { type CommandContext, commandContext } from '../dataset/context.js';
import type { Dataset } from '../dataset/dataset.js';
import { openStoredFile, OPTIONAL_PARTS } from '../dataset/open-file.js';
import { type CheckRecord, readRecord } from '../dataset/split/check-record.js';
import type { StoredRun } from '../dataset/stored.js';
import { filesTable } from '../dataset/tables/files.js';
import { allRowsOf, type Row, type RowsOfFile } from '../dataset/tables/registry.js';
import { damagedFilesOf } from '../dataset/verify.js';
import { extractSource } from '../extract/extract.js';
import type { CoqtainerError } from '../model/errors.js';
import type { TaskContext } from '../model/progress.js';
import type { Extra } from '../model/vocabulary.js';
import {
  BENCHMARK_EXTRACT_OPTIONS,
  type BenchmarkRunSettings,
  type Selection,
} from '../options/benchmark.js';
import { type OptionsOf, parseOptions } from '../options/parse.js';
import type { ProverSettings } from '../options/pipeline.js';
import { isPinned, upstreamOf } from '../project/manifest/location.js';
import type { Manifest } from '../project/manifest/manifest.js';
import { openSource } from '../session/open-project.js';
import type { Session } from '../session/session.js';
import { settingsForManifest } from './check/check.js';
import { fingerprintOf, summarizeRun } from './check/summarize.js';
import { CallbackError, forEachProject, type ProjectReport, reportOf } from './report.js';

/** All the rows of one file. */
export interface FileRows extends RowsOfFile {
  file: Row<'files'>;
}

/** Callbacks that run for each `ok` file, one at a time, even if its data was already stored. */
export interface FileCallbacks {
  onRecords?: (rows: FileRows) => unknown;
  /** The large fields to include in the rows passed to `onRecords`. */
  with?: Extra[];
  /** Receives a session at the start of the file, which is closed when the callback returns. */
  onSession?: (session: Session) => unknown;
}

export interface BenchmarkExtractOptions
  extends OptionsOf<typeof BENCHMARK_EXTRACT_OPTIONS>, FileCallbacks, TaskContext {}

/** Extracts each of a benchmark's prepared projects into a dataset, and reports on each. */
export async function benchmarkExtract(
  options: BenchmarkExtractOptions = {},
): Promise<ProjectReport[]> {
  const settings = parseOptions(BENCHMARK_EXTRACT_OPTIONS, options);
  return extractBenchmark(settings, commandContext(settings, options), options);
}

export function extractBenchmark(
  settings: BenchmarkRunSettings & { selection: Selection },
  context: CommandContext,
  callbacks: FileCallbacks = {},
): Promise<ProjectReport[]> {
  return forEachProject(settings.selection, context, async (manifest) => {
    const record = await readRecord(manifest);
    if (record ? record.status === 'failed' : !isFullySpecified(manifest)) {
      const error = record?.error ?? 'It has not been through `coqtainer benchmark prepare`.';
      return reportOf(manifest.file, { status: 'unprepared', error, run: null, files: [] });
    }
    const visit = (stored: StoredRun) => visitFiles(manifest, stored, callbacks, settings, context);
    const dataset = await context.dataset();
    const done = settings.limits.rebuild
      ? undefined
      : await finishedRun(dataset, record, settings.prover);
    if (done && record) {
      await visit(done);
      return { ...reportOf(manifest.file, record), skipped: true };
    }

    const result = await extractSource(manifest.file, settingsForManifest(settings), context);
    const stored = (await dataset.findRun(result)) ?? { run: result, files: [] };
    await visit(stored);
    return reportOfRun(manifest, dataset, stored, result.failure);
  });
}

/** Whether the manifest alone decides the source and the toolchain. */
function isFullySpecified(manifest: Manifest): boolean {
  const settings = manifest.settingsAt({ commit: upstreamOf(manifest)?.commit });
  const origin = settings['x-toolchain'] ?? settings['x-from'];
  return isPinned(manifest) && settings['x-coq'] !== undefined && origin !== undefined;
}

async function finishedRun(
  dataset: Dataset,
  record: CheckRecord | undefined,
  { detail, prover, splitTactics = false }: ProverSettings,
): Promise<StoredRun | undefined> {
  const stored = record?.run ? await dataset.findRun(record.run) : undefined;
  if (stored?.run.status !== 'ok' || fingerprintOf(stored) !== record?.run?.fingerprint)
    return undefined;
  const isIntact = (await damagedFilesOf(dataset, stored)).length === 0;
  const matchesSettings =
    stored.run.detail === detail &&
    stored.run.split_tactics === splitTactics &&
    (prover ?? stored.run.backend) === stored.run.backend;
  return isIntact && matchesSettings ? stored : undefined;
}

async function reportOfRun(
  { file }: Manifest,
  dataset: Dataset,
  stored: StoredRun,
  failure: CoqtainerError | undefined,
): Promise<ProjectReport> {
  const { status, error } = stored.run;
  const outcome = status === 'ok' || status === 'partial' ? status : 'failed';
  return {
    ...reportOf(file, { status: outcome, error, ...(await summarizeRun(dataset, stored)) }),
    failure,
  };
}

async function visitFiles(
  manifest: Manifest,
  { run, files }: StoredRun,
  { onRecords, onSession, with: extras }: FileCallbacks,
  { limits, prover }: BenchmarkRunSettings,
  context: CommandContext,
): Promise<void> {
  const dataset = await context.dataset();
  const good = files.filter(({ status }) => status === 'ok');
  for (const stored of onRecords ? good : []) {
    context.signal?.throwIfAborted();
    const rows = allRowsOf(
      await openStoredFile(dataset, run, stored, { with: extras, reads: OPTIONAL_PARTS }),
    );
    for (const file of filesTable.rowsOfRun({ run, files: [stored] }))
      await runCallback(() => onRecords?.({ file, ...rows }));
  }
  if (!onSession || good.length === 0) return;
  // If a rebuild was asked for, the extraction has just done it.
  const settings = settingsForManifest({ limits: { ...limits, rebuild: false }, prover });
  await using project = await openSource(manifest.file, { ...settings, session: prover }, context);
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
