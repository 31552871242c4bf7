/** SQL over the tables. Each that a query names is written as Parquet to a scratch folder for DuckDB. */
import path from 'node:path';

import type { DuckDBConnection, DuckDBValueConverter, Json } from '@duckdb/node-api';

import { writeOutput } from '../atomic-write.js';
import { Dataset } from '../dataset/dataset.js';
import { type ExportOptions, readRows } from '../dataset/export.js';
import { TABLES } from '../dataset/vocabulary.js';
import { CoqtainerError, messageOf } from '../errors.js';
import type { Supervision } from '../progress.js';
import { createScratchFolder } from '../scratch-folder.js';
import { encodeRows } from './export-table.js';

export interface QueryOptions extends ExportOptions, Supervision {}

export type QueryRow = Record<string, Json>;

type DuckDb = typeof import('@duckdb/node-api');

export async function* query(sql: string, options: QueryOptions = {}): AsyncGenerator<QueryRow> {
  await Dataset.open(options.dataset);
  const duckdb = await loadDuckDb();
  await using scratch = await createScratchFolder();
  using resources = await connect(duckdb, scratch.path);
  const { connection } = resources;

  await addTables(connection, sql, scratch.path, options);
  const interrupt = () => connection.interrupt();
  options.signal?.addEventListener('abort', interrupt);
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

/** It is a large native library, which nothing else needs. */
function loadDuckDb(): Promise<DuckDb> {
  return import('@duckdb/node-api').catch((cause: unknown) => {
    throw new CoqtainerError('missing-program', `DuckDB does not load: ${messageOf(cause)}`, {
      hint: 'Install coqtainer again on this machine, or query the files of `export all` with a DuckDB of your own.',
      cause,
    });
  });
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

/** A table that the text does not name gets no rows, but is there for `SHOW TABLES`. */
async function addTables(
  connection: DuckDBConnection,
  sql: string,
  folder: string,
  { tag, all, onProgress, signal, ...options }: QueryOptions,
): Promise<void> {
  for (const table of TABLES) {
    async function* rows() {
      if (!new RegExp(`\\b${table}\\b`, 'i').test(sql)) return;
      onProgress?.({ type: 'activity', text: `Reading ${table}` });
      const filter = table === 'repairs' ? { ...options, tag, all } : options;
      for await (const row of readRows(table, filter)) {
        signal?.throwIfAborted();
        yield row;
      }
    }
    const file = path.join(folder, `${table}.parquet`);
    await writeOutput(file, encodeRows(table, rows(), { ...options, format: 'parquet' }));
    await connection.run(`CREATE VIEW ${table} AS FROM read_parquet(${sqlText(file)})`);
  }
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
