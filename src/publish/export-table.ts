import { type ExportOptions, linesOf, readRows } from '../dataset/export.js';
import { definitionOf, type Row, type Table } from '../dataset/tables/registry.js';
import { writeOutput } from '../files/atomic-write.js';
import type { Format } from '../model/vocabulary.js';
import { columnsOf } from './columns.js';

export interface ExportTableOptions extends ExportOptions {
  /** By default Parquet for a file that ends in `.parquet`, and else JSON Lines. */
  format?: Format;
}

/** Writes a table to a file. If that fails, an earlier `file` stays as it was. */
export function exportTable(
  table: Table,
  file: string,
  options: ExportTableOptions = {},
): Promise<void> {
  const { format = file.endsWith('.parquet') ? 'parquet' : 'jsonl' } = options;
  return writeOutput(file, encodeTable(table, { ...options, format }));
}

/** The bytes of a table, in pieces. */
export function encodeTable(
  table: Table,
  options: ExportTableOptions,
): AsyncGenerator<Buffer | string> {
  async function* rows() {
    let isEmpty = true;
    for await (const row of readRows(table, options)) {
      isEmpty = false;
      yield row;
    }
    const text = `No row of ${table} was found. ${whyNone(table)}`;
    if (isEmpty) options.onProgress?.({ type: 'warning', text });
  }
  return encodeRows(table, rows(), options);
}

export async function* encodeRows(
  table: Table,
  rows: AsyncIterable<Row<Table>>,
  { format, with: extras }: ExportTableOptions,
): AsyncGenerator<Buffer | string> {
  if (format !== 'parquet') yield* linesOf(rows);
  else yield* (await import('./parquet.js')).parquetOf(rows, columnsOf(table, extras));
}

function whyNone(table: Table): string {
  return definitionOf(table).ifEmpty ?? '`coqtainer status` shows the outcome of each run.';
}
