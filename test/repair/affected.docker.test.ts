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
  _CoqProject: '-Q . P\nNear.v\nHidden.v\nLevels.v\nFar.v\n',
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
  });
}

test('a broken state runs as far as its change can be seen, and no further', () =>
  expectVerdicts('9.2'));

for (const coq of ['8.16', '8.20']) slowTest(`and so it does on ${coq}`, () => expectVerdicts(coq));
