import { expect, test } from 'vitest';

import { history, repairsMine } from '../../src/index.js';
import { rowsOf } from '../support/extraction.js';
import { freshPath } from '../support/files.js';
import { commit, repository } from '../support/git.js';
import { slowTest } from '../support/slow.js';

const TIMEOUT = 4;
/** It takes longer than a candidate may on any machine, so no verdict comes of running it. */
const SLOW = `Goal True. try timeout ${TIMEOUT + 1} (do 100000 (do 100000 idtac)). exact I. Qed.`;

const filesWith = (pick) => ({
  _CoqProject:
    '-Q . P\nNear.v\nHidden.v\nLevels.v\nFar.v\nWorded.v\nUnlike.v\nOutside.v\nUnseen.v\n',
  'Near.v': `Lemma proof_only : True. Proof. ${pick('exact I', 'auto')}. Qed.
    Section S. Variable A : Type.
    Lemma in_section (a : A) : a = a. Proof. ${pick('reflexivity', 'exact (eq_refl a)')}. Qed.
    End S.
    Lemma unused : ${pick('1 = 1', '2 = 2')}. Proof. reflexivity. Qed.
    Definition harmless := ${pick(1, 2)}.
    Definition harmful := ${pick(1, 2)}.
    ${pick('', 'Lemma user : harmful = 2 + 0 * harmless. Proof. reflexivity. Qed.')}
    ${pick('', SLOW)}`,
  'Hidden.v': `Inductive good : nat -> Prop := all n : good n.
    Lemma hinted : good ${pick(1, 2)}. Proof. constructor. Qed.
    #[local] Hint Resolve hinted : core.
    ${pick('', 'Goal good 2. auto. Qed.')}
    Section S. Variable n : nat. Let one := n.
    Lemma with_let : True. Proof. ${pick('exact (let _ := one in I)', 'exact I')}. Qed.
    End S.
    ${pick('', 'Check ltac:(match type of with_let with True => exact I end).')}`,
  'Levels.v': `Universes a b c d.
    Lemma by_proof : True. Proof. ${pick('exact (let _ := Type@{a} : Type@{b} in I)', 'auto')}. Qed.
    Definition by_body := ${pick('let _ := Type@{c} : Type@{d} in I', 'I')}.
    ${pick('', 'Constraint b <= a.')}`,
  'Worded.v': `Class C := c : nat.
    Definition elaborated ${pick('(n : nat)', 'n')} := S n.
    Lemma stated : ${pick('@eq nat 0 0', '0 = 0')}. Proof. reflexivity. Qed.
    #[export] Instance ${pick('was', 'renamed')} : C := 7 + 7 + 7.
    ${pick('', 'Local ')}Definition hidden := 3.
    ${pick('', `#[export] Hint Unfold elaborated hidden : core. #[export] Hint Resolve stated : core.`)}
    ${pick('', `Definition found := c. ${SLOW}`)}`,
  'Unlike.v': `Class D := d : nat. Class E := e : nat.
    Definition bound {${pick('m : nat} := m', 'n : nat} := n')}.
    Definition implicit ${pick('(n : nat)', '{n : nat}')} := n.
    #[export] Instance first : D | 5 := 1.
    #[export] Instance second : D | ${pick(9, 1)} := 2.
    #[export] Instance ${pick('old_name', 'new_name')} : E := 8 + 8 + 8.
    ${pick('Local ', '')}Definition shown := 4.
    ${pick('', 'Check bound (n := 1).\nCheck (implicit : nat).\nDefinition chosen := d. Check eq_refl : chosen = 2.\nCheck new_name.')}`,
  'Unseen.v': `Unset Elimination Schemes. Inductive t := leaf.
    Definition unprinted := ${pick('True -> True', 'forall kept : True, True')}.
    Definition ${pick('t_scheme', 't_ind')} (P : t -> Prop) (p : P leaf) x : P x := match x with leaf => p end.
    ${pick('', 'Goal unprinted. red. intros. exact kept. Qed.')}
    ${pick('', 'Goal forall x : t, x = leaf. induction x. reflexivity. Qed.')}`,
  'Outside.v': pick('', 'Require Import P.Unlike. Check shown.'),
  'Far.v': pick('', 'Require Import P.Levels. Constraint d <= c.'),
});

async function expectVerdicts(coq) {
  const { folder } = repository(filesWith((old) => old));
  commit(
    folder,
    filesWith((_, next) => next),
  );
  const options = { dataset: freshPath('dataset'), detail: 'text' };
  expect(await history(folder, { ...options, coq })).toMatchObject([
    { built: true },
    { built: true },
  ]);
  await repairsMine({ ...options, timeout: TIMEOUT });

  const rows = await rowsOf('repairs', { ...options, all: true });
  const outcomeOf = ({ error, verdict }) => (error ? `${error.file}:${error.line}` : verdict);
  expect(Object.fromEntries(rows.map((row) => [row.name, outcomeOf(row)]))).toEqual({
    'P.Near.proof_only': 'passes',
    'P.Near.in_section': 'passes',
    'P.Near.unused': 'passes',
    'P.Near.harmless': 'passes',
    'P.Near.harmful': 'Near.v:8',
    'P.Hidden.hinted': 'Hidden.v:4',
    'P.Hidden.with_let': 'Hidden.v:8',
    'P.Levels.by_proof': 'Levels.v:4',
    'P.Levels.by_body': 'Far.v:1',
    'P.Worded.elaborated': 'passes',
    'P.Worded.stated': 'passes',
    'P.Worded.renamed': 'passes',
    'P.Worded.hidden': 'passes',
    'P.Unlike.bound': 'Unlike.v:8',
    'P.Unlike.implicit': 'Unlike.v:9',
    'P.Unlike.second': 'Unlike.v:10',
    'P.Unlike.new_name': 'Unlike.v:11',
    'P.Unlike.shown': 'Outside.v:1',
    'P.Unseen.unprinted': 'Unseen.v:4',
    'P.Unseen.t_ind': 'Unseen.v:5',
  });
}

test('a broken state runs as far as its change can be seen, and no further', () =>
  expectVerdicts('9.2'));

for (const coq of ['8.16', '8.20']) slowTest(`and so it does on ${coq}`, () => expectVerdicts(coq));
