import { readFileSync, renameSync, writeFileSync } from 'node:fs';
import path from 'node:path';

import { beforeAll, expect, test } from 'vitest';

import { history, repairsMine } from '../../src/index.js';
import { coqtainer } from '../support/cli.js';
import { rowsOf } from '../support/extraction.js';
import { freshPath, writeFiles } from '../support/files.js';
import { commit, git, repository } from '../support/git.js';
import { LOOP } from '../support/sessions.js';

const latin1 = (text) => Buffer.from(text, 'latin1');

/** On Rocq 9.2, which has no sertop, and in a subfolder of the repository. */
const filesWith = (pick) => ({
  'coq/_CoqProject': '-Q . P\nSections.v\nClient.v\nSlow.v\nLatin.v\nLeft.v\n',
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
  const { stdout } = await mine(path.join(moved, 'coq'), '--files', 'Latin.v');
  expect(JSON.parse(stdout)).toMatchObject({ pairs: 1, passes: 1, fails: 0, unchecked: 0 });
});
