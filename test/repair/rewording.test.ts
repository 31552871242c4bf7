import { expect, test } from 'vitest';

import { rewordingOf } from '../../src/repair/rewording.js';
import { commandsIn } from '../support/commands.js';

function rewording(old, next, coq = '9.2.0') {
  const [a, b] = commandsIn('A.v', [old, next]);
  return rewordingOf(a, b, coq);
}

test('`Coq` is `Stdlib` in an import, but only for Rocq and outside its core library', () => {
  const from = ['From Coq.Lists Require Import List.', 'From Stdlib.Lists Require Import List.'];
  expect(rewording(...from)).toBe('certain');
  expect(rewording('Require Coq.A Coq.B.', 'Require Stdlib.A Stdlib.B.')).toBe('certain');
  expect(rewording(...from, '8.20.1')).toBeUndefined();
  expect(rewording('From Coq Require Init.Nat.', 'From Stdlib Require Init.Nat.')).toBeUndefined();
  expect(rewording('From Coq Require Import A.', 'From Stdlib Require Export A.')).toBeUndefined();
  expect(rewording('From X Require Coq.A.', 'From X Require Stdlib.A.')).toBeUndefined();
});

test.for([
  ['Definition x (n : nat) := n.', 'Local Definition y n := n + 0.', 'possible'],
  ['Global Instance x : C | 3 := 1.', 'Global Instance: C | 3 := 1.', 'possible'],
  ['Instance x : C | 3 := 1.', 'Instance x : C := 1.', undefined],
  ['Global Instance x : C := 1.', 'Local Instance x : C := 1.', undefined],
  ['Definition x : C := 1.', 'Instance x : C := 1.', undefined],
  ['Program Instance x : C := _.', 'Program Instance y : C := _.', undefined],
  ['Definition x := S.', 'Coercion x := S.', undefined],
])('%s and %s: %s', ([old, next, expected]) => {
  expect(rewording(old, next)).toBe(expected);
});
