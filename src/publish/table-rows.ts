import { type ExportOptions, readRowsWhere } from '../dataset/export.js';
import { definitionOf, type Row, type Table } from '../dataset/tables/registry.js';
import type { TaskContext } from '../model/progress.js';
import type { Membership } from '../project/manifest/folder.js';

/** One table's rows, given options for all tables. `tag` and `all` are applied only to repairs. */
export async function* tableRows(
  table: Table,
  { tag, all, signal, ...options }: ExportOptions & TaskContext,
  isWanted: Membership | undefined,
): AsyncGenerator<Row<Table>> {
  const filter = 'rowOfRepair' in definitionOf(table) ? { ...options, tag, all } : options;
  for await (const row of readRowsWhere(table, filter, isWanted)) {
    signal?.throwIfAborted();
    yield row;
  }
}
