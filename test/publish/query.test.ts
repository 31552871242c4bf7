import { readdirSync } from 'node:fs';

import { expect, test } from 'vitest';

import { query, readRows, TABLES } from '../../src/index.js';
import { coqtainer } from '../support/cli.js';
import { freshPath, writeFiles } from '../support/files.js';
import { collect, SAMPLE as dataset } from '../support/sample-dataset.js';

const rowsOf = (sql, options = {}) => collect(query(sql, { dataset, ...options }));

test('gives the rows that export does', async () => {
  expect(await rowsOf('FROM Steps')).toEqual(await collect(readRows('steps', { dataset })));
});

test('joins tables, reaches into goals, and gives counts as numbers', async () => {
  const sql = `SELECT runs.status, count(*) AS steps, [count(*)] AS listed, 0.5 AS half
    FROM steps JOIN runs USING (project, commit, coq)
    WHERE before.focused[1].conclusion = 'True' GROUP BY runs.status`;
  expect(await rowsOf(sql)).toEqual([{ status: 'ok', steps: 6, listed: [6], half: 0.5 }]);
});

test('takes the filters and extras of export, as data', async () => {
  const sql =
    'SELECT DISTINCT verdict, goals.focused[1].polish IS NULL AS lacks FROM repairs, runs';
  expect(await rowsOf(`${sql} ORDER BY 1`, { all: true, with: ['polish'] })).toEqual([
    { verdict: 'fails', lacks: false },
    { verdict: 'passes', lacks: true },
  ]);
  await expect(rowsOf('FROM runs', { project: "' OR 1=1 --" })).rejects.toThrow(/No run/);
});

test('lists its tables', async () => {
  expect((await rowsOf('SHOW TABLES')).map(({ name }) => name)).toEqual(TABLES.toSorted());
});

test('the command prints a table or JSON Lines, and leaves no file', async () => {
  const TMPDIR = writeFiles({}, freshPath("it's a folder"));
  const run = (...args) => coqtainer(['query', ...args, '--dataset', dataset], { env: { TMPDIR } });
  const sql = 'SELECT status, count(*) AS runs FROM runs GROUP BY ALL ORDER BY ALL';
  expect((await run(sql)).stdout).toBe('status   runs\nok       3\npartial  1');
  expect((await run(sql, '--json')).stdout).toBe(
    '{"status":"ok","runs":3}\n{"status":"partial","runs":1}',
  );
  expect(await run('FROM lemmas')).toMatchObject({
    exitCode: 2,
    stderr: /lemmas does not exist[^]*Next: The tables are runs, files/,
  });
  expect(readdirSync(TMPDIR)).toEqual([]);
});

test.for([
  ['SELECT sentences, proofs AS steps FROM runs', ['runs']],
  [
    'SELECT (SELECT count(*) FROM Proofs) FROM files JOIN runs USING (commit)',
    ['runs', 'files', 'proofs'],
  ],
  ["FROM query_table('comments')", ['comments']],
  ['CREATE TABLE t AS FROM files; FROM t', ['files']],
])('`%s` reads only %j', async ([sql, tables]) => {
  const events = [];
  expect(await rowsOf(sql, { onProgress: ({ text }) => events.push(text) })).not.toEqual([]);
  expect(events).toEqual(tables.map((table) => `Reading ${table}`));
});
