/** SQL over the tables. Each table that a query names is written to a Parquet file for DuckDB. */
import path from 'node:path';

import type { DuckDBConnection, DuckDBValueConverter, Json } from '@duckdb/node-api';

import { listenForAbort } from '../collections/abort.js';
import { Dataset } from '../dataset/dataset.js';
import { type ExportOptions, selectedRows } from '../dataset/export.js';
import { Selection } from '../dataset/split/selection.js';
import { type Table, TABLES } from '../dataset/tables/registry.js';
import { writeOutput } from '../files/atomic-write.js';
import { createScratchFolder } from '../files/scratch-folder.js';
import { optionalPackage } from '../host/optional-package.js';
import { CoqtainerError, messageOf } from '../model/errors.js';
import type { TaskContext } from '../model/progress.js';
import { encodeRows } from './export-table.js';

export interface QueryOptions extends ExportOptions, TaskContext {}

export type QueryRow = Record<string, Json>;

type DuckDb = typeof import('@duckdb/node-api');

/** Runs an SQL query over the dataset's tables with DuckDB, and yields the result's rows. */
export async function* query(sql: string, options: QueryOptions = {}): AsyncGenerator<QueryRow> {
  const dataset = await Dataset.open(options.dataset);
  const duckdb = await optionalPackage('A query', import('@duckdb/node-api'));
  await using scratch = await createScratchFolder();
  using resources = await connect(duckdb, scratch.path);
  const { connection } = resources;

  await addTables(connection, sql, scratch.path, dataset, options);
  const interrupt = () => connection.interrupt();
  listenForAbort(options.signal, interrupt);
  try {
    const result = await connection.stream(sql);
    for await (const rows of result.yieldConvertedRowObjects(toPlain(duckdb))) yield* rows;
    options.signal?.throwIfAborted();
  } catch (cause) {
    options.signal?.throwIfAborted();
    throw new CoqtainerError('usage', `DuckDB refuses the query: ${messageOf(cause)}`, {
      hint: `The tables are ${TABLES.join(', ')}. "DESCRIBE steps" lists the columns of one.`,
      cause,
    });
  } finally {
    options.signal?.removeEventListener('abort', interrupt);
  }
}

async function connect({ DuckDBInstance }: DuckDb, scratch: string) {
  const instance = await DuckDBInstance.create(':memory:', {
    temp_directory: path.join(scratch, 'spill'),
    autoinstall_known_extensions: 'false',
  });
  const connection = await instance.connect();
  return {
    connection,
    [Symbol.dispose]: () => {
      connection.closeSync();
      instance.closeSync();
    },
  };
}

/** A table that the query does not read gets no rows, but is there for `SHOW TABLES`. */
async function addTables(
  connection: DuckDBConnection,
  sql: string,
  folder: string,
  dataset: Dataset,
  options: QueryOptions,
): Promise<void> {
  const selection = await Selection.open(dataset, options);
  const read = await tablesReadBy(connection, sql);
  for (const table of TABLES) {
    async function* rows() {
      if (!read.includes(table)) return;
      options.onProgress?.({ type: 'activity', text: `Reading ${table}` });
      yield* selectedRows(table, dataset, selection, options);
    }
    const file = path.join(folder, `${table}.parquet`);
    await writeOutput(file, encodeRows(table, rows(), { ...options, format: 'parquet' }));
    await connection.run(`CREATE VIEW ${table} AS FROM read_parquet(${sqlText(file)})`);
  }
}

/**
 * Asks DuckDB's parser, since a text search would confuse the table `proofs` with the column of
 * `runs`. The parser handles only SELECTs, so other statements do get a text search.
 */
async function tablesReadBy(connection: DuckDBConnection, sql: string): Promise<Table[]> {
  const parsed = await connection.runAndReadAll('SELECT json_serialize_sql($1::VARCHAR)', [sql]);
  const tree = String(parsed.value(0, 0));
  // A string can name a table too, as in query_table('steps').
  const isKnown = tree.startsWith('{"error":false') && !/"query(_table)?"/i.test(tree);
  const text = isKnown ? (tree.match(/"table_name":"\w+"/g) ?? []).join() : sql;
  return TABLES.filter((table) => new RegExp(`\\b${table}\\b`, 'i').test(text));
}

function sqlText(text: string): string {
  return `'${text.replaceAll("'", "''")}'`;
}

/** DuckDB's own conversion gives a count or a decimal as a string. */
function toPlain({ JsonDuckDBValueConverter, DuckDBDecimalValue }: DuckDb) {
  const convert: DuckDBValueConverter<Json> = (value, type) => {
    if (typeof value === 'bigint' && Number.isSafeInteger(Number(value))) return Number(value);
    if (value instanceof DuckDBDecimalValue) return value.toDouble();
    return JsonDuckDBValueConverter(value, type, convert);
  };
  return convert;
}
