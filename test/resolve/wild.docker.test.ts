/** Projects as people leave them, with real Coq and no hint. */
import { symlinkSync } from 'node:fs';
import path from 'node:path';

import { expect, onTestFinished, test } from 'vitest';

import { build } from '../../src/index.js';
import { STALL } from '../../src/trace/file-watch.js';
import { extractAll } from '../support/extraction.js';
import { fixture, writeFiles } from '../support/files.js';
import { LOOP } from '../support/sessions.js';
import { slowTest } from '../support/slow.js';

const NO_HINT = { coq: undefined, toolchain: 'debian' };
const tried = ({ attempts }) =>
  attempts.map(({ coq, build, outcome }) => `${coq} ${build} ${outcome}`);
const statusesOf = ({ files }) =>
  Object.fromEntries(files.map(({ file, status }) => [file, status]));

test.for([
  ['dune-coq', ['8.20.1 dune ok']],
  ['removed-names', ['8.16.1 bare ok']],
  ['omega', ['8.12.0 bare ok']],
  ['dev-bound', ['9.2.0 coq-project ok'], /asks for coq = dev; that is overridden/],
  ['narrow-bound', ['8.12.0 coq-project ok'], /asks for coq >= 8\.11 .* overridden/],
  ['dev-step', ['9.2.0 opam ok']],
  ['new-dune-old-coq', ['8.16.1 generated ok'], /generated, because dune-project needs dune 3\.5/],
  ['add-load-path', ['8.16.1 generated ok'], /^The build is generated/],
  ['stale-makefile', ['9.2.0 make build-error', '9.2.0 generated ok'], /^The build is generated/],
  ['two-homeworks', ['9.2.0 generated ok'], /^The build is generated/],
])('%s', (row) => expectToBuild(...row));

slowTest('undeclared', () =>
  expectToBuild('undeclared', ['8.20.1 bare ok'], /^coq-mathcomp-ssreflect is installed/),
);
slowTest('quickchick', () => expectToBuild('quickchick', ['8.20.1 coq-project ok']));

async function expectToBuild(name, attempts, warning) {
  const { runs, files, sentences } = await extractAll(fixture(`wild/${name}`), {
    ...NO_HINT,
    rebuild: true,
  });
  expect(runs.map(tried)).toEqual([attempts]);
  expect(
    files.filter(
      ({ status, warnings, edited }) => status !== 'ok' || warnings.length > 0 || edited,
    ),
  ).toEqual([]);
  expect(new Set(sentences.map(({ file }) => file)).size).toBe(files.length);
  if (warning) expect(runs[0].warnings).toContainEqual(expect.stringMatching(warning));
}

slowTest("MathComp's files are found by their short names", async () => {
  const source = writeFiles({
    'A.v': 'Require Import eqtype ssrnat. Lemma a n : n + 0 = n. exact (addn0 n). Qed.',
  });
  const { result, proof } = await extractAll(source, NO_HINT);
  expect(tried(result)).toEqual(['8.20.1 bare ok']);
  expect(proof('a').premises).toEqual(['mathcomp.ssreflect.ssrnat.addn0']);
});

test('what an older Coq allowed is allowed again, by flags that the replay gets too', async () => {
  const source = writeFiles({
    _CoqProject: '-Q . W -arg -w -arg +non-recursive\nA.v\nB.v\nC.v',
    'A.v': 'Fixpoint same (n : nat) := n.',
    'B.v': 'Lemma outer : True. Lemma inner : True. exact I. Qed. exact inner. Qed.',
    'C.v': 'Definition zero := 0.\nExtraction zero.',
  });
  const { result, statuses, files } = await extractAll(source, NO_HINT);
  expect(statuses).toEqual({ 'A.v': 'ok', 'B.v': 'ok', 'C.v': 'ok' });
  expect(files.flatMap(({ warnings }) => warnings)).toEqual([]);
  expect(result.warnings.filter((text) => text.startsWith('coqc also gets'))).toHaveLength(3);
  expect(result.attempts).toHaveLength(2);
});

test('libraries that an older Coq loaded by itself are loaded, and its patterns are taken', async () => {
  const source = writeFiles({
    'A.v': 'Require Import Plus. Goal forall n, n < n + 1. intro. omega. Qed.',
    'B.v': 'Goal forall n, n < n + 1. intro. lia. Qed.',
    'C.v': 'Function same (n : nat) := n.',
    'D.v':
      'Inductive box (A : Type) := Box : A -> box A.\nDefinition open (b : box nat) := match b with Box x => x end.',
    'E.v': 'Definition identity : Set := forall A : Set, A -> A.',
  });
  const { attempts, ...result } = await build(source, { coq: '8.12' });
  expect(Object.values(statusesOf(result))).toEqual(Array(5).fill('ok'));
  expect(attempts).toHaveLength(2);
});

test("a file with a standard library's name is still the project's own on an old Coq", async () => {
  const files = {
    'Basics.v': 'Definition own := 0.',
    'Use.v': 'Require Import Basics Omega. Check own.',
  };
  const result = await build(writeFiles({ ...files, _CoqProject: '-Q . ""' }), NO_HINT);
  expect(tried(result)).toEqual(['8.12.0 coq-project partial', '8.12.0 generated ok']);
});

test('projects side by side are all built, each with its own load path', async () => {
  const result = await build(
    writeFiles({
      'big/_CoqProject': '-Q . P\nA.v\nB.v',
      'big/A.v': 'Definition a := 1.',
      'big/B.v': 'Require P.A. Check (eq_refl : P.A.a = 1).',
      'big/Draft.v': 'Broken.',
      'small/_CoqProject': '-R src P',
      'small/src/A.v': 'Definition a := 2.',
    }),
    NO_HINT,
  );
  expect(statusesOf(result)).toEqual({
    'big/A.v': 'ok',
    'big/B.v': 'ok',
    'big/Draft.v': 'not-built',
    'small/src/A.v': 'ok',
  });
});

test('a file whose name Coq refuses is compiled through a link, and has one row', async () => {
  const source = writeFiles({
    'Defs.v': 'Definition d := 0.',
    'week 1/hw-1.v': 'Require Import Defs. Check d.',
    '2nd.v': 'Check 0.',
  });
  const { statuses, file } = await extractAll(source, NO_HINT);
  expect(statuses).toEqual({ '2nd.v': 'ok', 'Defs.v': 'ok', 'week 1/hw-1.v': 'ok' });
  expect(file('week 1/hw-1.v')).toMatchObject({
    generated: false,
    sentences: 2,
    dependencies: ['Defs.v'],
  });
});

test('a file that the project compiles through a link has one row', async () => {
  const source = writeFiles({
    _CoqProject: '-Q theories W\ntheories/A.v\nLink.v',
    'src/A.v': 'Check 0.',
    'lib/B.v': 'Check 1.',
  });
  symlinkSync('src', path.join(source, 'theories'));
  symlinkSync('lib/B.v', path.join(source, 'Link.v'));
  const { files } = await extractAll(source);
  expect(files).toMatchObject([
    { file: 'lib/B.v', status: 'ok', generated: false, sentences: 1 },
    { file: 'src/A.v', status: 'ok', generated: false, sentences: 1 },
  ]);
});

test('--file-timeout fails the one file, and the build goes on', async () => {
  const source = writeFiles({ 'Loop.v': `Goal True. ${LOOP} Abort.`, 'Fine.v': '' });
  const { files, failure } = await build(source, { coq: '9.2', fileTimeout: 3, jobs: 1 });
  expect(files).toMatchObject([
    { status: 'ok' },
    { status: 'failed', reason_code: 'file-timeout' },
  ]);
  expect(failure.hint).toContain('--file-timeout');
});

slowTest('a file that loops on one Coq does not keep the search from another', async () => {
  const usual = STALL.after;
  STALL.after = 4;
  onTestFinished(() => void (STALL.after = usual));
  const Makefile = 'all:\n\tcoqc --version | grep -q "version 9" && coqc Loop.v; coqc A.v';
  const result = await build(
    writeFiles({ Makefile, 'Loop.v': `Goal True. ${LOOP} Abort.`, 'A.v': '' }),
    NO_HINT,
  );
  expect(tried(result)[0]).toBe('9.2.0 make stopped');
  expect(result).toMatchObject({ status: 'ok', coq: /^8/ });
});
