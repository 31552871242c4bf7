import { readFileSync, renameSync, writeFileSync } from 'node:fs';
import path from 'node:path';

import { beforeAll, expect, test } from 'vitest';

import { build, history, repairsMine } from '../../src/index.js';
import { coqtainer } from '../support/cli.js';
import { rowsOf } from '../support/extraction.js';
import { freshPath, writeFiles } from '../support/files.js';
import { commit, git, repository } from '../support/git.js';
import { LOOP } from '../support/sessions.js';
import { slowTest } from '../support/slow.js';

const latin1 = (text) => Buffer.from(text, 'latin1');

/** On Rocq 9.2, which has no sertop, and in a subfolder of the repository. */
const filesWith = (pick) => ({
  'coq/_CoqProject': '-Q . P\nSections.v\nClient.v\nSlow.v\nLatin.v\nLeft.v\nPart.v\nLoader.v\n',
  'coq/Sections.v': `Section S. Hypothesis h : 0 = 0.
    Lemma sharp : 0 = 0. Proof. ${pick('exact h', 'exact eq_refl')}. Qed.
    Lemma same : 1 = 1. Proof. ${pick('reflexivity', 'exact eq_refl')}. Qed.
    End S.
    Definition seen : nat. Proof. exact ${pick(1, 2)}. Defined.`,
  'coq/Client.v': pick(
    '',
    `Require Import P.Sections.
    Definition d : 0 = 0 := sharp.
    Lemma e : seen = 2. Proof. reflexivity. Qed.`,
  ),
  'coq/Slow.v': `Lemma early : True. Proof. ${pick('exact I', 'auto')}. Qed.
    Ltac spin := ${pick('idtac.', LOOP)}
    Lemma slow : True. Proof. ${pick('spin; ', '')}exact I. Qed.`,
  'coq/Latin.v': latin1(
    `Lemma l : True.\r\n(* caf\xe9 *)\r\nProof. ${pick('exact I', 'auto')}. Qed.`,
  ),
  'coq/Part.v': `Definition part := ${pick(1, 2)}.`,
  'coq/Loader.v': pick('', 'Load Part. Check (eq_refl : part = 2).'),
  'coq/Left.v': `Require Import Corelib.Program.Tactics.
    #[local] Obligation Tactic := try exact eq_refl.
    Program Definition p : { n | ${pick('n < 2', 'n = n')} } := 0.
    ${pick('Next Obligation. simpl. auto. Qed.', '')}`,
});

const older = filesWith((old) => old);
const { folder } = repository(older);
const newer = filesWith((_, next) => next);
commit(folder, newer);

const dataset = freshPath('dataset');
let repairs;
const repair = (name) => repairs.find((row) => row.name === `P.${name}`);

beforeAll(async () => {
  const commits = await history(path.join(folder, 'coq'), { dataset, coq: '9.2', detail: 'text' });
  expect(commits).toMatchObject([{ built: true }, { built: true }]);
  await repairsMine({ dataset, timeout: 8, detail: 'text' });
  repairs = await rowsOf('repairs', { dataset, all: true });
});

test('a proof that changes what others see is tried in the files that depend on it', () => {
  expect(repair('Sections.sharp')).toMatchObject({
    verdict: 'fails',
    error: { file: 'Client.v', line: 2 },
    goals: null,
  });
  expect(repair('Sections.seen')).toMatchObject({
    verdict: 'fails',
    error: { file: 'Client.v', line: 3 },
  });
  expect(repair('Sections.same').verdict).toBe('passes');
});

test('a file that loads the changed one counts as depending on it', () => {
  expect(repair('Part.part')).toMatchObject({ verdict: 'fails', error: { file: 'Loader.v' } });
});

test("what only the compiler refuses, at a file's end, fails", () => {
  expect(repair('Left.p')).toMatchObject({
    verdict: 'fails',
    error: { message: /Unsolved obligations/ },
  });
});

test('a candidate that loops costs its budget, and no other candidate', async () => {
  expect(repair('Slow.slow')).toMatchObject({ verdict: 'unchecked', reason: /more than 8 s/ });
  expect(['early', 'spin'].map((name) => repair(`Slow.${name}`).verdict)).toEqual([
    'passes',
    'passes',
  ]);
  const total = repairs.length;
  expect(await repairsMine({ dataset, timeout: 1 })).toMatchObject({ reused: total });
  expect(await repairsMine({ dataset, timeout: 1, retry: true })).toMatchObject({
    reused: total - 1,
  });
  expect(await rowsOf('repairs', { dataset, all: true })).toHaveLength(total);
});

test('a diff applies to a Latin-1 file in a subfolder', () => {
  const patch = freshPath('patch');
  const text = () => readFileSync(path.join(folder, 'coq/Latin.v'));
  writeFileSync(patch, repair('Latin.l').break_diff);
  git(folder, 'apply', patch);
  expect(text()).toEqual(older['coq/Latin.v']);
  writeFileSync(patch, repair('Latin.l').repair_diff);
  git(folder, 'apply', patch);
  expect(text()).toEqual(newer['coq/Latin.v']);
});

test('a config and flags work together, and a repository that has moved can be named', async () => {
  const moved = freshPath('moved');
  renameSync(folder, moved);
  const cwd = writeFiles({
    'mine.json': JSON.stringify({ dataset, files: 'Slow.v', verify: false }),
  });
  const mine = (...args) =>
    coqtainer(['repairs', 'mine', '--config', 'mine.json', '--json', ...args], { cwd });
  expect(await mine()).toMatchObject({
    exitCode: 1,
    stderr: /no longer at [^]*repairs mine SOURCE/,
  });
  expect(await mine(moved)).toMatchObject({ exitCode: 1, stderr: /has other files at/ });
  const { stdout } = await mine(path.join(moved, 'coq'), '--files', 'Latin.v');
  expect(JSON.parse(stdout)).toMatchObject({ pairs: 1, passes: 1, fails: 0, unchecked: 0 });
});

slowTest(
  'a file that failed is paired further back; a build that falls short gives no verdict',
  async () => {
    const lemma = (tactic) => ({ 'A.v': `Lemma l : True. ${tactic}. Qed.` });
    const { folder } = repository({ ...lemma('auto'), 'B.v': 'Check 1.', 'Never.v': 'Oops.' });
    commit(folder, lemma('fail'));
    commit(folder, lemma('exact I'));
    const options = { dataset: freshPath('dataset'), partial: true };
    await history(folder, { ...options, coq: '9.2' });
    const clone = freshPath('clone');
    git(folder, 'clone', '--quiet', folder, clone);
    await build(folder, { coq: '9.2', commit: 'HEAD~2' });

    const hurried = await repairsMine({ ...options, source: clone, buildTimeout: 0.01 });
    expect(hurried).toMatchObject({ unchecked: 1, failures: [{ error: /A.v compiled when/ }] });
    const lines = [];
    const onProgress = ({ type, text }) => type === 'info' && lines.push(text);
    expect(await repairsMine({ ...options, onProgress })).toMatchObject({
      pairs: 3,
      passes: 1,
      unchecked: 0,
      failures: [],
    });
    expect(lines.flatMap((line) => /^\[\d+\/\d+\]/.exec(line) ?? [])).toEqual(['[1/2]', '[2/2]']);
  },
);

slowTest('a change is followed into a package that sees only the installed copy', async () => {
  const opam = (name, depends) => `opam-version: "2.0"
    depends: [ ${depends} ]
    build: [ ["coq_makefile" "-Q" "${name}" "${name}" "${name}/X.v" "-o" "${name}.mk"] [make "-f" "${name}.mk"] ]
    install: [ make "-f" "${name}.mk" "install" ]`;
  const sources = (a, b, proof) => ({
    'low/X.v': `Definition a := ${a}. Definition b := ${b}.`,
    'high/X.v': `Require Import low.X. Lemma l : a = ${a} + 0 * b. Proof. ${proof}. Qed.`,
  });
  const packages = { 'low.opam': opam('low', '"coq"'), 'high.opam': opam('high', '"low"') };
  const { folder } = repository({ ...packages, ...sources(1, 1, 'auto') });
  commit(folder, sources(2, 2, 'reflexivity'));
  const options = { dataset: freshPath('dataset'), detail: 'text' };
  await history(folder, { ...options, coq: '8.20' });
  await repairsMine(options);
  const rows = await rowsOf('repairs', { ...options, all: true });
  expect(Object.fromEntries(rows.map((row) => [row.name, row.error ?? row.verdict]))).toMatchObject(
    {
      'low.X.a': { file: 'high/X.v', message: /Unable to unify/ },
      'low.X.b': 'passes',
      'high.X.l': { file: 'high/X.v' },
    },
  );
});
