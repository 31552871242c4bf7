/** A file's `reason_code`, as it is stored today and as it is derived for the first release's rows. */
import { expect, test } from 'vitest';

import { upgradeFile } from '../../src/dataset/upgrade.js';
import { extract } from '../../src/index.js';
import { extractAll, rowsOf } from '../support/extraction.js';
import { freshPath, writeFiles } from '../support/files.js';
import { SAMPLE } from '../support/sample-dataset.js';
import { crash } from '../support/scripted-prover.js';
import { compileByText, useScriptedRuntime } from '../support/scripted-runtime.js';

const codesOf = ({ files }) =>
  Object.fromEntries(files.map((each) => [each.file, each.reason_code]));

test('each file that is not ok has a code beside its reason', async () => {
  const prover = ({ text }) => {
    if (text.includes('Odd.')) throw crash();
  };
  useScriptedRuntime({ compile: compileByText, prover });
  const source = writeFiles({
    'Good.v': 'Check 0.',
    'Bad.v': 'Broken.',
    'Needs.v': 'Require Bad. Broken.',
    'Odd.v': 'Lemma l : L. Odd.',
    'Skipped.v': '',
  });
  const data = await extractAll(source, { files: ['[GBNO]*.v'] });
  expect(codesOf(data)).toEqual({
    'Good.v': null,
    'Bad.v': 'coq-error',
    'Needs.v': 'dependency-failed',
    'Odd.v': 'replay-failed',
    'Skipped.v': 'not-selected',
  });
  expect(data.result.diagnosis).toMatchObject({ class: 'build-error', file: 'Bad.v' });
  expect((await extractAll(source, { files: ['[GO]*.v'] })).result.diagnosis).toMatchObject({
    class: 'extract-error',
    file: 'Odd.v',
  });
  expect(codesOf(await extractAll(source, { toolchain: 'opam' }))['Good.v']).toBe('no-image');
});

test("the first release's rows get their codes when they are read", async () => {
  const files = await rowsOf('files', { dataset: SAMPLE });
  expect(
    new Set(files.map(({ status, reason_code, edited }) => `${status} ${reason_code} ${edited}`)),
  ).toEqual(
    new Set([
      'ok null false',
      'failed coq-error false',
      'blocked dependency-failed false',
      'not-built not-in-build false',
      'not-built not-reached false',
    ]),
  );
});

test.for([
  ['coqc was killed, most likely for lack of memory (--memory)', 'killed'],
  ['coqc was still at it when time ran out (--build-timeout)', 'timeout'],
  ['coqc accepted it, but the replay could not finish', 'replay-failed'],
  ['the build does not compile it', 'not-in-build'],
  ['the build ended without compiling it', 'not-reached'],
  ['it is a broken link, or the build removed it', 'missing'],
  ['the benchmark ignores it', 'ignored'],
  ['the benchmark ignores it, and its failure', 'ignored-failure'],
  ['--files leaves it out', 'not-selected'],
  ['no build could be planned for the commit', 'no-plan'],
  ['no image could be made for the project', 'no-image'],
  ['the build was stopped', 'build-stopped'],
  ['the run broke off', 'internal-error'],
  ['a sentence that no release wrote', null],
])('"%s" of the first release has the code %s', ([reason, reason_code]) => {
  expect(upgradeFile({ status: 'not-built', reason, warnings: [] })).toMatchObject({
    reason,
    reason_code,
  });
});

test('a stored code is taken as it is, and an edit is derived from its warning', () => {
  const stored = {
    status: 'failed',
    reason: 'coqc rejected it',
    reason_code: 'killed',
    warnings: [],
  };
  expect(upgradeFile(stored)).toEqual(stored);
  const warnings = ['The build edited this file; its rows are of the edited text'];
  expect(upgradeFile({ status: 'ok', reason: null, warnings })).toMatchObject({ edited: true });
});

test('--files that match nothing are refused, and the earlier run is kept', async () => {
  useScriptedRuntime();
  const [source, dataset] = [writeFiles({ 'A.v': 'Check 0.' }), freshPath('dataset')];
  await extract(source, { dataset, coq: '8.20' });
  const runs = await rowsOf('runs', { dataset });
  await expect(extract(source, { dataset, coq: '8.20', files: ['src/*.v'] })).rejects.toMatchObject(
    { code: 'usage' },
  );
  expect(await rowsOf('runs', { dataset })).toEqual(runs);
});
