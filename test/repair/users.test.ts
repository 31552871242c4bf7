import { expect, test } from 'vitest';

import { textOf } from '../../src/repair/changes.js';
import { UserFinder } from '../../src/repair/users.js';
import { commandsIn } from '../support/commands.js';

/** The changed command is the one that declares `x`. Gives its last user in `A.v`, and the other files. */
async function usersOf(lines, others = {}, oldText = undefined) {
  const files = new Map(
    Object.entries({ 'A.v': lines, ...others }).map(([file, own]) => [
      file,
      own && commandsIn(file, own),
    ]),
  );
  const commands = files.get('A.v');
  const changed = commands.find(({ head }) => / x\b/.test(head));
  const old = oldText ? commandsIn('A.v', [oldText])[0] : changed;
  const finder = new UserFinder(async (file) => files.get(file));
  const users = await finder.usersOf(old, changed, Object.keys(others));
  return users && [textOf(commands.find(({ end }) => end === users.end)), ...users.files];
}

const X = 'Definition x := 1.';
const OTHER = 'Check 2.';

test('a declaration that nothing names has no user', async () => {
  expect(await usersOf([X, OTHER], { 'B.v': ['Require Import A.', OTHER] })).toEqual([X]);
});

test('what a definition, a statement or a tactic uses is used by their users too', async () => {
  const lines = [X, 'Ltac t := unfold x.', 'Definition y := A.x.', OTHER];
  const others = {
    'B.v': ['Lemma l : y = 1.  auto.  Qed.'],
    'C.v': [OTHER],
    'D.v': ['Lemma m : True.  apply l.  Qed.'],
    'E.v': ['Lemma n : True.  t.  Qed.'],
  };
  expect(await usersOf(lines, others)).toEqual(['Definition y := A.x.', 'B.v', 'D.v', 'E.v']);
});

test('an opaque proof hides what it uses, except in a section', async () => {
  const [direct, indirect] = ['Lemma l : True.  pose x.  Qed.', 'Definition d := l.'];
  expect(await usersOf([X, direct, indirect])).toEqual([direct]);
  expect(await usersOf([X, 'Section S.', direct, 'End S.', indirect])).toEqual([indirect]);
});

test('the old name, constructors and induction schemes count', async () => {
  for (const user of ['Definition d := was.', 'Definition d := b.', 'Definition d := x_ind.'])
    expect(await usersOf(['Inductive x := a | b.', user], {}, 'Inductive was := a.')).toEqual([
      user,
    ]);
});

test.for([
  ['an instance', ['Instance x : C := {}.']],
  ['a coercion', ['Inductive x := of :> nat -> x.']],
  ['a notation', ['Fixpoint x n := n where "! n" := (x n).']],
  ['a program', ['Program Definition x := _.']],
  ['a proof that adds a hint', ['Lemma x : True.  Hint Resolve I.  auto.  Qed.']],
  ['a field of a module', ['Module M <: T.', X, 'End M.']],
  ['a later hint', [X, 'Hint Unfold x : core.']],
  ['a later notation', [X, 'Notation "!" := x.']],
  ['a tactic that is redefined', [X, 'Ltac t ::= unfold x.']],
  ['a file that is loaded', [X, 'Load B.']],
  ['the file as a module', [X], { 'B.v': ['Module M : T := A.'] }],
  ['a file with no rows', [X], { 'B.v': undefined }],
])('anything may be affected through %s', async ([, lines, others]) => {
  expect(await usersOf(lines, others)).toBeUndefined();
});
