/** What `history` does again and what it skips, on a scripted runtime. */
import { readdirSync, readFileSync } from 'node:fs';
import path from 'node:path';

import { expect, test } from 'vitest';

import { requestOf } from '../../src/history/checkpoints.js';
import { extract, history } from '../../src/index.js';
import { HISTORY_OPTIONS } from '../../src/options/history.js';
import { parseOptions } from '../../src/options/parse.js';
import { rowsOf } from '../support/extraction.js';
import { freshPath, writeFiles } from '../support/files.js';
import { commit, repository } from '../support/git.js';
import { SAMPLE } from '../support/sample-dataset.js';
import { compileByText, useScriptedRuntime } from '../support/scripted-runtime.js';

const outcomes = (reports) =>
  reports.map(({ runs }) => runs.map(({ coq, status }) => `${coq} ${status}`).join());
const skipped = (reports) => reports.map((each) => each.skipped);

function historyOf(...texts) {
  const { folder } = repository({ 'A.v': texts[0] });
  for (const text of texts.slice(1)) commit(folder, { 'A.v': text });
  const dataset = freshPath('dataset');
  return {
    folder,
    dataset,
    run: (options) => history(folder, { dataset, coq: '8.20', ...options }),
  };
}

test('goes on where it was stopped', async () => {
  useScriptedRuntime();
  const { run } = historyOf('Check 0.', 'Check 1.');
  const stop = new AbortController();
  const onProgress = ({ text }) =>
    /^\[2\/2\].*Compiling/.test(text) && stop.abort(new Error('stopped'));
  await expect(run({ onProgress, signal: stop.signal })).rejects.toThrow('stopped');
  expect(await run()).toMatchObject([
    { built: true, skipped: true },
    { built: true, skipped: false },
  ]);
});

test('keeps one run of a commit, or with allVersions one for each Coq', async () => {
  const runtime = useScriptedRuntime({ compile: compileByText });
  const { run, dataset } = historyOf('Only 8.16.', 'Check 0.');
  const options = { coq: ['8.16', '8.20'], files: ['Nothing.v'] };
  expect(outcomes(await run(options))).toEqual(['8.16.1 ok', '8.20.1 ok']);
  expect(await rowsOf('runs', { dataset })).toHaveLength(2);
  expect(outcomes(await run({ ...options, allVersions: true }))).toEqual([
    '8.20.1 build-error,8.16.1 ok',
    '8.20.1 ok,8.16.1 ok',
  ]);
  expect(runtime.openSandboxes).toBe(0);
});

test('does a commit again for other options, and for other limits only if it reached one', async () => {
  useScriptedRuntime({
    compile: ({ text }) => ({ 'Large.': 'Error: Out of memory.', 'Wrong.': 'Error: No.' })[text],
  });
  const { run } = historyOf('Check 0.', 'Wrong.', 'Large.');
  await run();
  expect(skipped(await run())).toEqual([true, true, true]);
  expect(skipped(await run({ memory: '4g' }))).toEqual([true, true, false]);
  expect(skipped(await run({ retry: true }))).toEqual([true, false, false]);
  expect(skipped(await run({ rebuild: true }))).toEqual([false, false, false]);
  expect(skipped(await run({ detail: 'text' }))).toEqual([false, false, false]);
});

test('names a request as the first release did, whose checkpoints so stay valid', () => {
  const folder = path.join(SAMPLE, 'history');
  const { request } = JSON.parse(readFileSync(path.join(folder, readdirSync(folder)[0]), 'utf8'));
  expect(requestOf(parseOptions(HISTORY_OPTIONS, { coq: '8.20', jobs: 7 }))).toBe(request);
});

test('a run of uncommitted changes stands beside that of their commit, and "none" selects it', async () => {
  useScriptedRuntime();
  const { run, folder, dataset } = historyOf('Check 0.');
  await run();
  await extract(writeFiles({ 'A.v': 'Check 1.' }, folder), { dataset, coq: '8.20' });
  expect(await rowsOf('sentences', { dataset })).toHaveLength(2);
  expect(await rowsOf('sentences', { dataset, commit: 'none' })).toMatchObject([
    { commit: null, text: 'Check 1.' },
  ]);
});
