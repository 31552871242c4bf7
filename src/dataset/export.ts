import { CoqtainerError } from '../model/errors.js';
import type { TaskContext } from '../model/progress.js';
import type { ROW_OPTIONS } from '../options/dataset.js';
import type { OptionsOf } from '../options/parse.js';
import { toJson } from '../text/json.js';
import { plural } from '../text/wording.js';
import { Dataset, isRestrictive } from './dataset.js';
import { findRepairs } from './find-repairs.js';
import { openFiles, type RowOptions } from './open-file.js';
import { repairFates } from './split/repair-fates.js';
import { type Fate, Selection } from './split/selection.js';
import { definitionOf, type Row, type Table, type TableDefinition } from './tables/registry.js';
import { UsedNames } from './used-names.js';

export interface ExportOptions
  extends OptionsOf<typeof ROW_OPTIONS>, RowOptions, Pick<TaskContext, 'onProgress'> {}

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
  const definition = definitionOf(table);
  if (
    !('rowOfRepair' in definition) &&
    (options.all || options.tag?.length || options.without?.length)
  ) {
    throw new CoqtainerError('usage', `The table ${table} has no tags and no verdicts.`, {
      hint: '--tag, --without and --all are for `export repairs`.',
    });
  }
  const dataset = await Dataset.open(options.dataset);
  yield* selectedRows(table, dataset, await Selection.open(dataset, options), options);
}

/** Like `readRows`, but takes `selection` in place of the options `split` and `distinct`. */
export async function* selectedRows(
  table: Table,
  dataset: Dataset,
  selection: Selection,
  options: ExportOptions & Pick<TaskContext, 'signal'>,
  tally: Tally = { leaks: 0 },
): AsyncGenerator<Row<Table>> {
  const definition = definitionOf(table);
  const isKept = (fate: Fate) => {
    options.signal?.throwIfAborted();
    if (fate === 'leak') tally.leaks++;
    return fate === 'kept';
  };

  let found = false;
  if ('rowOfRepair' in definition) {
    const fateOf = repairFates(dataset, selection);
    for await (const repair of findRepairs(dataset, options)) {
      found = true;
      if (isKept(await fateOf(repair)))
        yield await definition.rowOfRepair(dataset, repair, options);
    }
  }
  for await (const stored of found ? [] : dataset.runs(options)) {
    found = true;
    if ('rowOfRepair' in definition) break;
    const run = await selection.ofRun(stored);
    if (!run) continue;
    if ('rowsOfRun' in definition) yield* definition.rowsOfRun(run);
    else {
      const used = table === 'declarations' ? new UsedNames(options.scope) : undefined;
      const reads = [...(definition.reads ?? []), ...(used?.reads ?? [])];
      const needed = { ...neededBy(definition, options), reads };
      for await (const file of openFiles(dataset, run, needed)) {
        used?.add(file);
        for (const row of definition.rowsOfFile(file))
          if (isKept(run.fateAt(row.file, row.start))) yield row;
      }
      for await (const row of used?.libraryRows(dataset, run) ?? [])
        if (row.origin === 'library' || selection.hasFile(row.project, row.file)) yield row;
    }
  }
  if (!found && isRestrictive(options)) throw noSuchRun(dataset);
  reportLeaks(`${plural(tally.leaks, 'row')} of ${table}`, tally, selection, options);
}

/** Counts the rows that were left out because they are about a held-out theorem. */
export interface Tally {
  leaks: number;
}

export function reportLeaks(
  what: string,
  { leaks }: Tally,
  { part }: Selection,
  { onProgress }: ExportOptions,
): void {
  const text = `Left out of ${part?.name ?? ''}: ${what}, for a theorem that is held out in a later part`;
  if (leaks > 0) onProgress?.({ type: 'info', text });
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

/** Drops the extras that the table has no field for, so that they are not read. */
function neededBy({ largeFields = {} }: TableDefinition, options: RowOptions): RowOptions {
  const extras = Object.values(largeFields).flat();
  return { ...options, with: options.with?.filter((extra) => extras.includes(extra)) };
}
