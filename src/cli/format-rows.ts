/** The results of `query` and `export all`, as people read them. */
import type { ExportAllResult } from '../publish/export-all.js';
import type { QueryRow } from '../publish/query.js';
import { plural } from '../text.js';
import { columns } from './columns.js';

const CELL_LENGTH = 120;

export function formatRows(rows: QueryRow[]): string {
  const cells = rows.map((row) => Object.values(row).map(cell));
  return columns([Object.keys(rows[0] ?? {}), ...cells]);
}

export function formatExport({ files }: ExportAllResult): string {
  return columns(files.map(({ path, rows }) => [path, plural(rows, 'row')]));
}

function cell(value: QueryRow[string]): string {
  const text = typeof value === 'string' ? value : JSON.stringify(value);
  const line = text.replace(/[\s\p{Cc}]+/gu, ' ');
  return line.length > CELL_LENGTH ? `${line.slice(0, CELL_LENGTH)}...` : line;
}
