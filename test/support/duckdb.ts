import { DuckDBInstance } from '@duckdb/node-api';

/** A Parquet file as DuckDB reads it, which shares no code with its writer. */
export async function readParquet(file, select = 'SELECT * FROM read_parquet($1)') {
  const connection = await (await DuckDBInstance.create()).connect();
  const reader = await connection.runAndReadAll(select, [file]);
  connection.closeSync();
  return reader.getRowObjectsJS();
}
