import { cpSync } from 'node:fs';
import path from 'node:path';

import { beforeAll, describe, expect, test } from 'vitest';

import { repairsPort, repairsStats, verify, view } from '../../src/index.js';
import { openPage, textsOf } from '../support/browser.js';
import { coqtainer } from '../support/cli.js';
import { rowsOf } from '../support/extraction.js';
import { freshPath, writeFiles } from '../support/files.js';
import { repository } from '../support/git.js';
import { judgements } from '../support/judge.js';
import { slowTest } from '../support/slow.js';

const SWAP = 'Lemma swap a b : a + b = b + a.';

/** 8.20 has lost `plus_comm` and the library `Plus`. It is no Git repository. */
const folder = writeFiles({
  _CoqProject: '-Q . P\nA.v\nB.v\nGone.v\n',
  'A.v': `Require Import Arith.
${SWAP} Proof. intros. apply plus_comm. Qed.
Lemma fine : 1 + 2 = 2 + 1. Proof. apply swap. Qed.
Definition three : nat. Proof. pose proof plus_comm. exact 3. Defined.
Definition also_three := three.`,
  'B.v': `Require Import Arith P.A.
Lemma computes : also_three = 3. Proof. reflexivity. Qed.
Lemma given_up : 0 + 1 = 1 + 0. Proof. apply plus_comm. Admitted.
Lemma later : 2 + 1 = 1 + 2. Proof. pose proof swap. apply plus_comm. Qed.`,
  'Gone.v': 'Require Import Coq.Arith.Plus.',
});

describe('a port to another Coq', () => {
  const dataset = freshPath('dataset');
  let ported, rows;
  const row = (name) => rows.find((each) => each.name === `P.${name}`);

  beforeAll(async () => {
    const flags = ['--coq', '8.16', '--to', '8.20', '--dataset', dataset, '--json'];
    ported = await coqtainer(['repairs', 'port', folder, ...flags]);
    rows = await rowsOf('repairs', { dataset, all: true, with: ['commands'] });
  });

  test('counts the proofs that break, and names the file that it cannot finish', async () => {
    expect(ported).toMatchObject({ exitCode: 3, stderr: /3 broken proofs[^]*Gone\.v/ });
    expect(JSON.parse(ported.stdout)).toEqual({
      old_coq: '8.16.1',
      new_coq: '8.20.1',
      fails: 3,
      unchecked: 1,
      unfinished: ['Gone.v'],
    });
    expect((await repairsStats({ dataset })).kinds).toEqual({
      ported: { fails: 3, passes: 0, unchecked: 1 },
    });
    expect(await verify({ dataset })).toEqual({ runs: 2, repairs: 4, damage: [] });
  });

  test("has the working script on one side, and Coq's error and goal on the other", () => {
    expect(row('A.swap')).toMatchObject({
      verdict: 'fails',
      old_text: `${SWAP} Proof. intros. apply plus_comm. Qed.`,
      new_text: null,
      break_diff: null,
      old_commit: null,
      error: { file: 'A.v', line: 2, message: /plus_comm was not found/ },
      goals: { focused: [{ conclusion: 'a + b = b + a' }] },
      causes: [{ name: /plus_comm$/, new_name: null }],
      tags: expect.arrayContaining(['repair:ported', 'error:updated-dependency:coq']),
    });
    const { start, end, old_text, old_command, new_command } = row('A.swap');
    expect(end - start).toBe(old_text.length);
    expect(old_command.sentences).toHaveLength(5);
    expect(new_command.sentences.map(({ text }) => text)).toEqual([SWAP, 'Proof.', 'intros.']);
  });

  test('does not blame a proof for a definition that was admitted', () => {
    expect(row('B.computes')).toMatchObject({ verdict: 'unchecked', reason: /P\.A\.also_three/ });
    expect(row('B.later').verdict).toBe('fails');
  });

  test('is judged by `check`, in the environment of the port', async () => {
    const attempts = [
      ['A.swap', row('A.swap').old_text],
      ['A.swap', `${SWAP} Proof. apply Nat.add_comm. Qed.`],
      ['A.swap', 'Lemma swap : True. Proof. exact I. Qed.'],
      ['A.swap', 'Admitted.'],
      ['B.later', 'Proof. apply swap. Qed.'],
    ].map(([name, script]) => ({ repair: row(name).id, script }));
    expect(await judgements(folder, attempts, { dataset })).toMatchObject([
      { verdict: 'failed', coq: '8.20.1' },
      { verdict: 'proved', axioms: [] },
      { verdict: 'rejected' },
      { verdict: 'rejected' },
      { verdict: 'proved', axioms: ['P.A.swap'] },
    ]);
  });

  test('is shown by the viewer', async () => {
    await using viewer = await view({ dataset, port: 0 });
    const page = await openPage(viewer.url);
    await page.getByRole('link', { name: 'Repairs' }).click();
    await page.getByLabel('Tag').selectOption('repair:ported');
    await page.getByRole('link', { name: 'P.A.swap' }).click();
    const next = page.getByRole('region', { name: 'New', exact: true });
    await textsOf(next.locator('p')).toEqual(['Nobody has repaired it.']);
    await textsOf(page.locator('.conclusion')).toEqual(['a + b = b + a']);
  });

  slowTest('loses the tasks that its source no longer has, when it is run again', async () => {
    const [mended, copy] = [
      path.join(freshPath('in'), path.basename(folder)),
      freshPath('dataset'),
    ];
    cpSync(folder, mended, { recursive: true });
    cpSync(dataset, copy, { recursive: true });
    writeFiles({ 'B.v': '' }, mended);
    await repairsPort(mended, { dataset: copy, coq: '8.16', to: '8.20' });
    expect(await verify({ dataset: copy })).toEqual({ runs: 2, repairs: 2, damage: [] });
  });
});

test('a port needs somewhere to go', async () => {
  await expect(repairsPort(folder)).rejects.toMatchObject({ code: 'usage', hint: /--to VERSION/ });
});

slowTest('a port to another version of a dependency keeps both runs', async () => {
  const library = (body) =>
    writeFiles({ _CoqProject: '-Q . L\nLib.v\n', 'Lib.v': `Definition double n := ${body}.` });
  const app = repository({
    'Use.v': 'Require Import L.Lib.\nLemma l n : double n = n + n. Proof. reflexivity. Qed.',
  });
  const dataset = freshPath('dataset');
  const options = { dataset, coq: '8.20', dependencies: [library('n + n')] };
  await expect(repairsPort(app.folder, { ...options, to: '8.20' })).rejects.toThrow(/already/);
  const ported = await repairsPort(app.folder, { ...options, toDependencies: [library('2 * n')] });
  expect(ported).toMatchObject({ old: { status: 'ok' }, fails: 1, unfinished: [] });

  const [row] = await rowsOf('repairs', { dataset, project: ported.old.project });
  expect(row).toMatchObject({ new_commit: app.id, causes: [{ name: 'L.Lib.double' }] });
  const attempts = [row.old_text, 'unfold double. simpl. now rewrite <- plus_n_O. Qed.'].map(
    (script) => ({ repair: row.id, script }),
  );
  expect(await judgements(app.folder, attempts, { dataset })).toMatchObject([
    { verdict: 'failed' },
    { verdict: 'proved', project: ported.old.project },
  ]);
});
