/** Formats the results of `query` and `export all` for the terminal. */
import type { QueryRow } from '../publish/query.js';
import { oneLine, plural } from '../text/wording.js';
import { columns } from './columns.js';

const CELL_LENGTH = 120;

export function formatRows(rows: QueryRow[]): string {
  const cells = rows.map((row) => Object.values(row).map(cell));
  return columns([Object.keys(rows[0] ?? {}), ...cells]);
}

export function formatExport({ files }: { files: { path: string; rows: number }[] }): string {
  return columns(files.map(({ path, rows }) => [path, plural(rows, 'row')]));
}

function cell(value: QueryRow[string]): string {
  return oneLine(typeof value === 'string' ? value : JSON.stringify(value), CELL_LENGTH);
}
