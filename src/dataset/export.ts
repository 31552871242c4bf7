import { CoqtainerError } from '../errors.js';
import { toJson } from '../json.js';
import { membershipOf } from '../project/manifest/folder.js';
import type { Part } from '../project/manifest/parts.js';
import { SourceText } from '../source-text.js';
import type { PolishOptions } from '../term/polish/polish.js';
import { termTableSchema } from '../term/table.js';
import { writeOutput } from '../atomic-write.js';
import { Dataset, type DatasetQuery } from './dataset.js';
import { commentRows, type OpenFile, proofRows, sentenceRows, stepRows } from './file-rows.js';
import { astsSchema, fileRecordsSchema, type StoredRun } from './stored.js';
import type { Row, RunId } from './tables.js';
import type { Extra, Table } from './vocabulary.js';

export interface ExportOptions extends DatasetQuery {
  with?: Extra[];
  /** The form of `polish` fields. */
  polish?: PolishOptions;
  /** Only the files that the benchmark has in this part. */
  split?: Part;
  /** The benchmark's folder; the current one by default. */
  benchmark?: string;
}

const CHUNK_LENGTH = 64 * 1024;

type RowReader<T extends Table> = (
  dataset: Dataset,
  stored: StoredRun,
  options: ExportOptions,
) => Iterable<Row<T>> | AsyncIterable<Row<T>>;

const READERS: { [T in Table]: RowReader<T> } = {
  runs: (_, { run }) => [run],
  files: (_, { run, files }) => files.map(({ objects, ...file }) => ({ ...idOf(run), ...file })),
  sentences: (dataset, stored, options) =>
    fromRecords(dataset, stored, sentenceRows, only(['ast'], options)),
  comments: (dataset, stored) => fromRecords(dataset, stored, commentRows),
  proofs: (dataset, stored) => fromRecords(dataset, stored, proofRows),
  steps: (dataset, stored, options) =>
    fromRecords(dataset, stored, stepRows, only(['terms', 'polish'], options)),
};

/** A table's rows, by run, file and place. Only one file is in memory at a time. */
export async function* readRows<T extends Table>(
  table: T,
  options: ExportOptions = {},
): AsyncGenerator<Row<T>> {
  const dataset = await Dataset.open(options.dataset);
  const isInPart = options.split && (await membershipOf(options.split, options.benchmark));
  let found = false;
  for await (const { run, files: all } of dataset.runs(options)) {
    found = true;
    const files = isInPart ? all.filter(({ file }) => isInPart(run.project, file)) : all;
    if (!isInPart || files.length > 0) yield* rowsOfRun(table, dataset, { run, files }, options);
  }
  if (!found && (options.project ?? options.commit ?? options.coq) !== undefined) {
    throw noSuchRun(dataset);
  }
}

export function rowsOfRun<T extends Table>(
  table: T,
  dataset: Dataset,
  stored: StoredRun,
  options: ExportOptions = {},
): Iterable<Row<T>> | AsyncIterable<Row<T>> {
  return READERS[table](dataset, stored, options);
}

/** A table as JSON Lines, in pieces that each end with a line. */
export async function* jsonLines(
  table: Table,
  options: ExportOptions = {},
): AsyncGenerator<string> {
  let chunk = '';
  for await (const row of readRows(table, options)) {
    chunk += `${toJson(row)}\n`;
    if (chunk.length < CHUNK_LENGTH) continue;
    yield chunk;
    chunk = '';
  }
  if (chunk) yield chunk;
}

/** Writes a table as JSON Lines. If that fails, an earlier `file` stays as it was. */
export function exportTable(
  table: Table,
  file: string,
  options: ExportOptions = {},
): Promise<void> {
  return writeOutput(file, jsonLines(table, options));
}

export function noSuchRun({ folder }: Dataset): CoqtainerError {
  return new CoqtainerError('bad-dataset', `No run in ${folder} matches.`, {
    hint: '`coqtainer status` lists the runs; choose with --project, --commit and --coq.',
  });
}

async function* fromRecords<R>(
  { objects: store }: Dataset,
  { run, files }: StoredRun,
  rowsOf: (file: OpenFile) => Iterable<R>,
  { with: extras = [], polish = {} }: ExportOptions = {},
): AsyncGenerator<R> {
  const readAsts = async (hash: string | null) => (hash ? store.getJson(hash, astsSchema) : []);
  const [terms, hasPolish] = [extras.includes('terms'), extras.includes('polish')];
  const readNodes = async (hash: string | null) =>
    hash && (terms || hasPolish) ? store.getJson(hash, termTableSchema) : [];
  for (const { file, objects } of files) {
    if (!objects.source || !objects.records) continue;
    yield* rowsOf({
      id: { ...idOf(run), file },
      source: new SourceText(await store.get(objects.source)),
      records: await store.getJson(objects.records, fileRecordsSchema),
      asts: extras.includes('ast') ? await readAsts(objects.asts) : undefined,
      goalExtras: {
        nodes: await readNodes(objects.terms),
        terms,
        polish: hasPolish ? polish : undefined,
      },
    });
  }
}

/** What a table has no field for is not read. */
function only(extras: Extra[], options: ExportOptions): ExportOptions {
  return { ...options, with: options.with?.filter((extra) => extras.includes(extra)) };
}

function idOf({ project, commit, coq }: RunId): RunId {
  return { project, commit, coq };
}
