/** Attempts that come from a history: repairs, and proofs of several commits. */
import { beforeAll, expect, test } from 'vitest';

import { history, parseAttempts, repairsMine } from '../../src/index.js';
import { sha256 } from '../../src/text/hash.js';
import { rowsOf } from '../support/extraction.js';
import { fixture, freshPath, readFiles } from '../support/files.js';
import { commit, repository } from '../support/git.js';
import { judgements } from '../support/judge.js';
import { describeVersions } from '../support/slow.js';

const USE = `Require Import A. Definition claim := twice 1 = 2.
Module Type T. End T. Module F (X : T). Lemma deep : 1 <= 1. auto. Qed. End F.`;
const [OLD, NEW] = ['1', '2'].map((side) => ({
  ...readFiles(fixture(`commits/fake-repairs/${side}`)),
  'Use.v': USE,
}));
const TWICE = 'Definition twice (n : nat) : nat :=';

const proved = (more) => ({ verdict: 'proved', ...more });
const rejected = (reason) => ({ verdict: 'rejected', tried: true, reason });

/** How the repair's new text starts, a script, and what its judgement has. */
const REPAIRS = [
  ['Require', 'Require Import Lia.', proved()],
  ['Require', 'Require Import AdmitAxiom. Ltac lia := admit.', rejected(/loads the axiom/)],
  [
    'Require',
    'Ltac lia := exact I. Notation "a = b" := True : type_scope.',
    rejected(/A\.lin no longer states the same/),
  ],
  [
    'Require',
    'Require Import Lia. Notation "a <= b" := True : nat_scope.',
    rejected(/Use\.F\.deep no longer/),
  ],
  [
    'Require',
    'Require Import Lia Classical. Ltac lia := destruct (classic True); Lia.lia.',
    rejected(/A\.lin rests on .*classic/),
  ],
  [TWICE, `Fail ${TWICE} id0 n + id0 n.`, rejected(/does not declare twice/)],
  [TWICE, 'Ltac twice := idtac.', rejected(/does not declare twice/)],
  [TWICE, 'Definition twice := tt.', rejected(/gives twice another type/)],
  [TWICE, 'Definition twice m := id1 m + id1 m.', proved({ body: 'equal', axioms: [] })],
  [TWICE, `${TWICE} n + n.`, proved({ body: 'convertible' })],
  [TWICE, `${TWICE} 2 * n.`, proved({ body: 'different' })],
  ['Lemma', 'Theorem lin : forall x y : nat, x + y = y + x. lia. Qed.', proved({ accepted: 3 })],
  ['Lemma', 'Lemma lin : forall a b : nat, a + b = a + b. lia. Qed.', rejected(/is neither/)],
];

describeVersions({ inCi: '8.20' }, ({ coq }) => {
  const { folder, id: first } = repository(OLD);
  const second = commit(folder, NEW);
  const dataset = freshPath('dataset');
  let judged;
  beforeAll(async () => {
    await history(folder, { dataset, coq, detail: 'text' });
    await repairsMine({ dataset, verify: false });
    const rows = await rowsOf('repairs', { dataset, all: true });
    const attempts = REPAIRS.map(([start, script]) => ({
      repair: rows.find(({ new_text }) => new_text.startsWith(start)).id,
      script,
    }));
    judged = await judgements(folder, attempts, { dataset });
  });

  test.for(REPAIRS.map((each, i) => [...each, i]))('for `%s`, `%s`', ([, , expected, i]) => {
    expect(judged[i]).toMatchObject(expected);
  });

  test('each line is judged in its own commit, and must match it', async () => {
    const proofs = await rowsOf('proofs', { dataset, with: [] });
    const [old, next] = [first, second].map((id) =>
      proofs.find((row) => row.commit === id && row.name === 'A.lin'),
    );
    const theorem = {
      project: { dir_name: 'other-name', commit_hash: first },
      path: 'A.v',
      theorem_start_pos: { line: 3, column: 0 },
      hash: sha256(OLD['A.v']),
    };
    const results = [
      { thm: theorem, proof: 'intros. ring.' },
      { thm: theorem, proof: null },
      { thm: { ...theorem, hash: sha256('') }, proof: 'intros. ring.' },
    ];
    const untried = (reason) => ({ tried: false, reason });
    const cases = [
      [old, proved({ commit: first })],
      [next, proved({ commit: second })],
      [{ ...old, script: next.script }, { verdict: 'failed' }],
      [{ file: 'A.v', line: 4, column: 6, script: next.script }, proved({ name: 'A.lin' })],
      [{ file: 'A.v', line: 3, script: next.script }, untried(/no proof at line 3/)],
      [{ ...next, project: 'other' }, untried(/for the project other/)],
      [{ ...next, coq: '8.16' }, untried(/for Coq 8.16/)],
      [{ ...next, commit: '0123456789ab' }, untried(/for the commit 0123456789ab/)],
      [{ ...next, statement: 'Lemma lin : True.' }, untried(/another statement/)],
    ];
    const attempts = [
      ...cases.map(([attempt]) => attempt),
      ...parseAttempts(Buffer.from(JSON.stringify({ hardware: '', results }, null, 2))),
    ];
    expect(await judgements(folder, attempts, { dataset, coq })).toMatchObject([
      ...cases.map(([, expected]) => expected),
      proved({ commit: first }),
      { verdict: 'failed', tried: true },
      untried(/SHA-256 differs/),
    ]);
    expect(await judgements(folder, [old], { dataset: freshPath('none'), coq })).toMatchObject([
      proved(),
    ]);
  });
});
