import { expect, test } from 'vitest';

import { align } from '../../src/repair/align.js';
import { textOf } from '../../src/repair/changes.js';
import { kindOfRepair } from '../../src/repair/tags.js';
import { commandsIn } from '../support/commands.js';

function alignmentOf(before, after) {
  const snapshot = (files) =>
    new Map(
      Object.entries(Array.isArray(files) ? { 'A.v': files } : files).map(([file, lines]) => [
        file,
        commandsIn(file, lines),
      ]),
    );
  return align(snapshot(before), snapshot(after));
}

const changes = (before, after) =>
  alignmentOf(before, after).map((each) => [textOf(each.old), textOf(each.new)]);

const lemma = (name, statement, tactic = 'lia') =>
  `Lemma ${name} : ${statement}.  ${tactic}.  Qed.`;
const ADD = 'forall n m, n + m = m + n';
const [add, zero] = [lemma('add_comm', ADD), lemma('mul_0', 'forall n, n * 0 = 0')];

test.for([
  ['comments and spacing', ['Definition f x := x+1.'], ['Definition f x (* "*)" *):= x + 1 .']],
  ['a new order', [add, zero], [zero, add]],
  ['a move to another file', { 'A.v': [add, zero], 'B.v': [] }, { 'A.v': [zero], 'B.v': [add] }],
  ['a renamed file', { 'A.v': ['Require X.', add] }, { 'B.v': ['Require X.', add] }],
  [
    'a lemma that goes and a similar one that comes',
    [lemma('add_0', 'forall n, n + 0 = n')],
    [lemma('mul_1', 'forall n, n * 1 = n')],
  ],
  ['a renamed section', ['Section S.', 'End S.'], ['Section T.', 'End T.']],
  ['a renamed module', ['Module Ab.', 'End Ab.'], ['Module Ac.', 'End Ac.']],
  ['commands of other kinds', ['Open Scope Z.'], ['Require Z.']],
])('no change is seen in %s', ([, before, after]) => expect(changes(before, after)).toEqual([]));

test.for([
  ['spacing in a string', 'Definition s := "a b".', 'Definition s := "ab".'],
  ['a new statement and proof', add, lemma('add_comm', 'True', 'auto')],
  ['a renamed lemma', add, lemma('plus_sym', ADD, 'ring')],
  [
    'a renamed lemma with a new statement',
    add,
    lemma('add_comm2', 'forall n m : nat, n + m = m + n'),
  ],
  ['an import', 'Require Import Omega.', 'From Coq Require Import Lia.'],
  ['an attribute', 'Hint Resolve f.', '#[export] Hint Resolve f : core.'],
  ['a definition that becomes an instance', 'Definition d : C := c.', 'Instance d : C := c.'],
])('%s is a change', ([, old, next]) => {
  expect(changes(['Check 1.', old, zero], ['Check 1.', next, zero])).toEqual([[old, next]]);
});

test('a lemma is followed to another file, with a new proof or a new statement', () => {
  const moved = [lemma('add_comm', ADD, 'ring'), lemma('mul_0', 'forall n, 0 * n = 0')];
  expect(changes({ 'A.v': [add, zero], 'B.v': [] }, { 'A.v': [], 'B.v': moved })).toEqual([
    [add, moved[0]],
    [zero, moved[1]],
  ]);
});

test('commands without names are followed through a renamed file, and not into a new one', () => {
  const before = { 'A.v': ['Require Import Omega.', add] };
  const after = {
    'B.v': ['Require Import Lia.', add],
    'C.v': ['Require Import Omega.', zero, 'Check 1.'],
  };
  expect(changes(before, after)).toEqual([['Require Import Omega.', 'Require Import Lia.']]);
});

test('of two changed imports, the likest leaves the other its partner', () => {
  const before = ['Require Import Omega.', 'Require Import List.'];
  const after = ['From Coq Require Import Lia.', 'From Coq Require Import List.'];
  expect(changes(before, after)).toEqual(before.map((old, i) => [old, after[i]]));
});

test('one name in two modules is two names', () => {
  const inModules = (a, b) => [
    'Module A.',
    `Definition x := ${a}.`,
    'End A.',
    'Module B.',
    `Definition x := ${b}.`,
    'End B.',
  ];
  expect(changes(inModules(1, 2), inModules(2, 1))).toEqual([
    ['Definition x := 1.', 'Definition x := 2.'],
    ['Definition x := 2.', 'Definition x := 1.'],
  ]);
});

test("lemmas follow the commit's other renamings, and not the look of their names", () => {
  const before = [
    'Definition PutGet (b : bool) := negb (negb b) = b.',
    'Definition GetPut (b : bool) := b = b \\/ False.',
    'Lemma PutGet_b b : PutGet b.  destruct b; reflexivity.  Qed.',
    'Lemma GetPut_b b : GetPut b.  left; trivial.  Qed.',
  ];
  const after = before.map((line) =>
    line.replaceAll('PutGet', 'Completeness').replaceAll('GetPut', 'PutSet'),
  );
  expect(changes(before, after)).toEqual(before.map((old, i) => [old, after[i]]));
  expect(changes([before[2]], [after[3]])).toEqual([]);
});

test('a lemma that is renamed is not taken for the one that gets its name', () => {
  const proof = 'intros n m; induction n as [| n IH]; simpl; auto with arith';
  const [old, renamed] = [lemma('comm', ADD, proof), lemma('add_comm', ADD, proof)];
  const newcomer = lemma('comm', 'forall (A B : Prop), A /\\ B -> B /\\ A', 'tauto');
  expect(changes([old], [newcomer, renamed])).toEqual([[old, renamed]]);
});

test('a statement that is written anew is known by its kernel term', () => {
  const [old, next] = [
    lemma('a', `${ADD} (* same *)`),
    lemma('swap', 'Commutative plus (* same *)'),
  ];
  expect(changes({ 'A.v': [old], 'B.v': [] }, { 'A.v': [], 'B.v': [zero, next] })).toEqual([
    [old, next],
  ]);
});

test('a command with two equally likely successors is left out', () => {
  const hint = (name) => `Hint Resolve ${name} : core.`;
  expect(changes([hint('f')], [hint('g'), hint('h')])).toEqual([]);
});

test('each change has at most one kind', () => {
  const cases = [
    ['Require Import Omega.', 'From Coq Require Import Lia.', 'only-import'],
    ['Inductive t := Nil | Cons (x : t).', 'Inductive t := nil | cons (x : t).', 'only-rename'],
    [
      'Class Old A := old_law : forall x : A, x = x.',
      'Class Fresh A := law : forall x : A, x = x.',
      'only-rename',
    ],
    ['Definition one := Cons Nil.', 'Definition single := cons nil.', 'only-rename'],
    ['Definition two := Cons one.', 'Definition two := cons (cons nil).', undefined],
    [
      lemma('a', 'A (* a *)', 'exact M.one'),
      lemma('a', 'A (* a *)', 'exact M.single'),
      'only-rename',
    ],
    [lemma('b', 'B (* b *)', 'omega'), lemma('b', '(B) (* b *)', 'lia'), 'same-statement'],
    [lemma('c', 'C (* c *)', 'omega'), lemma('c', 'C (* other *)', 'lia'), undefined],
    ['Lemma d : D (* d *).  left.  Defined.', 'Lemma d : D (* d *).  right.  Defined.', undefined],
    [lemma('e', 'E', 'omega'), lemma('e', 'E', 'lia'), undefined],
  ];
  const [before, after, kinds] = [0, 1, 2].map((column) => cases.map((row) => row[column]));
  expect(alignmentOf(before, after).map(kindOfRepair)).toEqual(kinds);
});
