import { readFileSync, writeFileSync } from 'node:fs';

import { expect, test } from 'vitest';

import { exportTable, jsonLines, TABLES } from '../../src/index.js';
import { columnsOf } from '../../src/publish/columns.js';
import { parquetOf } from '../../src/publish/parquet.js';
import { coqtainer } from '../support/cli.js';
import { readParquet } from '../support/duckdb.js';
import { freshPath } from '../support/files.js';
import { collect, parseLines, SAMPLE as dataset, sampleFor } from '../support/sample-dataset.js';

const JSON_COLUMNS = ['term', 'body_term', 'packages', 'opam_packages', 'opam_repositories'];
const withJsonParsed = (rows) =>
  JSON.parse(JSON.stringify(rows), (key, value) =>
    JSON_COLUMNS.includes(key) && value !== null ? JSON.parse(value) : value,
  );

test.for(
  TABLES.flatMap((table) => [
    [table, []],
    [table, ['ast', 'terms', 'polish', 'commands', 'context']],
  ]),
)('DuckDB reads %s with %j back to the rows of the JSON Lines', async ([table, extras]) => {
  const options = { dataset: sampleFor(table), with: extras, all: table === 'repairs' };
  const file = freshPath('table.parquet');
  await exportTable(table, file, options);
  const rows = parseLines((await collect(jsonLines(table, options))).join(''));
  expect(rows).not.toEqual([]);
  expect(withJsonParsed(await readParquet(file))).toEqual(rows);
});

test('the columns are typed, also in a table with no rows', async () => {
  const file = freshPath('none');
  await exportTable('repairs', file, { dataset, tag: ['no-such-tag'], format: 'parquet' });
  expect(await readParquet(file)).toEqual([]);
  const columns = await readParquet(file, 'DESCRIBE FROM read_parquet($1)');
  expect(Object.fromEntries(columns.map((c) => [c.column_name, c.column_type]))).toMatchObject({
    line: 'INTEGER',
    tags: 'VARCHAR[]',
    goals: /^STRUCT\(focused STRUCT\(id INTEGER, hypotheses STRUCT\("?names"? VARCHAR\[\]/,
  });
});

test('large rows leave in groups, before the last has been read', async () => {
  const [comment] = await collect(jsonLines('comments', { dataset })).then(([t]) => parseLines(t));
  const count = 60;
  let read = 0;
  async function* rows() {
    while (read < count) yield { ...comment, line: read++, text: `${read}`.padEnd(2 ** 20, '∀') };
  }
  const pieces = [];
  for await (const bytes of parquetOf(rows(), columnsOf('comments'))) pieces.push({ bytes, read });
  expect(pieces[0].read).toBeLessThan(count / 2);

  const file = freshPath('large.parquet');
  writeFileSync(file, Buffer.concat(pieces.map(({ bytes }) => bytes)));
  expect(await readParquet(file, 'SELECT line, length(text) AS n FROM read_parquet($1)')).toEqual(
    Array.from({ length: count }, (_, line) => ({ line, n: 2n ** 20n })),
  );
});

test('the command gives the same bytes on a pipe and in a file', async () => {
  const [file, args] = [freshPath('steps.parquet'), ['export', 'steps', '--dataset', dataset]];
  await coqtainer([...args, '--out', file]);
  const { stdout } = await coqtainer([...args, '--format', 'parquet'], { encoding: 'buffer' });
  expect(readFileSync(file).subarray(0, 4).toString()).toBe('PAR1');
  expect(readFileSync(file).equals(stdout)).toBe(true);
});
