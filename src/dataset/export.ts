import { CoqtainerError } from '../model/errors.js';
import type { ROW_OPTIONS } from '../options/dataset.js';
import type { OptionsOf } from '../options/parse.js';
import { type Membership, membershipOf } from '../project/manifest/folder.js';
import { toJson } from '../text/json.js';
import { Dataset, isRestrictive } from './dataset.js';
import { findRepairs } from './find-repairs.js';
import { type OpenFile, openStoredFile, type RowOptions } from './open-file.js';
import type { StoredFile, StoredRun } from './stored.js';
import { definitionOf, type Row, type Table, type TableDefinition } from './tables/registry.js';

export interface ExportOptions extends OptionsOf<typeof ROW_OPTIONS>, RowOptions {}

const CHUNK_LENGTH = 64 * 1024;

/** A table's rows, ordered by run, file and position. Only two files are in memory at a time. */
export function readRows<T extends Table>(
  table: T,
  options?: ExportOptions,
): AsyncGenerator<Row<T>>;
export async function* readRows(
  table: Table,
  options: ExportOptions = {},
): AsyncGenerator<Row<Table>> {
  const { split, benchmark } = options;
  yield* readRowsWhere(table, options, split && (await membershipOf(split, benchmark)));
}

/** Like `readRows`, but filters with `isInPart` instead of the option `split`. */
export async function* readRowsWhere(
  table: Table,
  options: ExportOptions,
  isInPart?: Membership,
): AsyncGenerator<Row<Table>> {
  const definition = definitionOf(table);
  if (!('rowOfRepair' in definition) && (options.all || options.tag?.length)) {
    throw new CoqtainerError('usage', `The table ${table} has no tags and no verdicts.`, {
      hint: '--tag and --all are for `export repairs`.',
    });
  }
  const dataset = await Dataset.open(options.dataset);
  let found = false;
  if ('rowOfRepair' in definition) {
    for await (const repair of findRepairs(dataset, options)) {
      found = true;
      if (isInPart?.(repair.project, repair.file) ?? true)
        yield await definition.rowOfRepair(dataset, repair, options);
    }
    if (found) return;
  }

  for await (const { run, files: all } of dataset.runs(options)) {
    found = true;
    if ('rowOfRepair' in definition) break;
    const files = isInPart ? all.filter(({ file }) => isInPart(run.project, file)) : all;
    if (isInPart && files.length === 0) continue;
    if ('rowsOfRun' in definition) yield* definition.rowsOfRun({ run, files });
    else {
      for await (const file of openFiles(dataset, { run, files }, neededBy(definition, options)))
        yield* definition.rowsOfFile(file);
    }
  }
  if (!found && isRestrictive(options)) throw noSuchRun(dataset);
}

/** A table as JSON Lines, in chunks that each end at the end of a line. */
export function jsonLines(table: Table, options: ExportOptions = {}): AsyncGenerator<string> {
  return linesOf(readRows(table, options));
}

export async function* linesOf(rows: AsyncIterable<Row<Table>>): AsyncGenerator<string> {
  const print = rowPrinter();
  let chunk = '';
  for await (const row of rows) {
    chunk += `${print(row)}\n`;
    if (chunk.length < CHUNK_LENGTH) continue;
    yield chunk;
    chunk = '';
  }
  if (chunk) yield chunk;
}

/** Goals are most of a step's JSON, so one step's `after` is reused as the next one's `before`. */
function rowPrinter(): (row: Row<Table>) => string {
  let last = { goals: null as Row<'steps'>['after'], json: 'null' };
  return (row) => {
    if (!('before' in row)) return toJson(row);
    const { before, after } = row;
    const beforeJson = before === last.goals ? last.json : toJson(before);
    last = { goals: after, json: toJson(after) };
    const head = JSON.stringify({ ...row, before: undefined, after: undefined }).slice(0, -1);
    return `${head},"before":${beforeJson},"after":${last.json}}`;
  };
}

export function noSuchRun({ folder }: Dataset): CoqtainerError {
  return new CoqtainerError('bad-dataset', `No run in ${folder} matches.`, {
    hint: '`coqtainer status` lists the runs; choose with --project, --commit and --coq.',
  });
}

async function* openFiles(
  dataset: Dataset,
  { run, files }: StoredRun,
  options: RowOptions,
): AsyncGenerator<OpenFile> {
  const open = (file: StoredFile | undefined) => {
    const opening = file && openStoredFile(dataset, run, file, options);
    opening?.catch(() => undefined); // It is awaited later, unless the reader stops early.
    return opening;
  };
  // The next file is decompressed while this one's rows are used.
  for (let i = 1, next = open(files[0]); next; i++) {
    const opened = await next;
    next = open(files[i]);
    if (opened) yield opened;
  }
}

/** Drops the extras that the table has no field for, so that they are not read. */
function neededBy({ largeFields = {} }: TableDefinition, options: RowOptions): RowOptions {
  const extras = Object.values(largeFields).flat();
  return { ...options, with: options.with?.filter((extra) => extras.includes(extra)) };
}
