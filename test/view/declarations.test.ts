import { expect, test } from 'vitest';

import { declaredNames } from '../../src/coq/declared-names.js';
import { kindOfText } from '../../src/coq/kinds.js';
import { SourceText } from '../../src/model/source-text.js';
import { fileContentOf } from '../../src/view/file-content.js';

function fileOf(pieces) {
  let end = 0;
  const sentences = pieces.map((piece) => ({
    start: end,
    end: (end += Buffer.byteLength(piece)),
    kind: kindOfText(piece.toString()),
  }));
  const source = new SourceText(Buffer.concat(pieces.map((piece) => Buffer.from(piece))));
  return { source, records: { sentences, proofs: [] } };
}

test.for([
  [['#[global] Program Instance eq_nat : Eq nat := _.'], ['eq_nat']],
  [['Inductive a := A1 | A2 (n : nat) with b : Set := | B.'], ['a', 'b', 'A1', 'A2', 'B']],
  [
    ['Inductive v {A : Type} := Nil.', 'Class D P := d : {P} + {~P}.'],
    ['v', 'Nil', 'D', 'd'],
  ],
  [['Fail Module C.', 'Module Export(coercions) B.', 'Fail Definition x := y.'], ['B']],
  [
    ['Lemma a : P with b : Q.', 'Add Morphism f : E as m.'],
    ['a', 'b', 'm'],
  ],
  [['Record r := mk { x : nat; y : nat }.'], ['r', 'mk', 'x', 'y']],
  [['Fixpoint f n := match n with O => 0 | S m => (0 : nat) end with g n := 1.'], ['f', 'g']],
  [
    ['Parameters p q : nat.', 'Variable v : nat.', 'Goal True.'],
    ['p', 'q'],
  ],
  [
    ['Module M.', 'Section S.', "Definition α' := 0.", 'End S.', 'End M.', 'Definition z := 0.'],
    ['M', "M.α'", 'z'],
  ],
  [
    ['Module A := B.', 'Module C : T with Definition t := nat.', 'Definition t := nat.'],
    ['A', 'C', 'C.t'],
  ],
])('finds what %j declares', ([sentences, names]) => {
  const found = declaredNames(
    sentences.map((text) => ({ text, kind: kindOfText(text) })),
    'L',
  );
  expect([...found.keys()]).toEqual(names.map((name) => `L.${name}`));
});

test('the spans of a shown file count characters, in UTF-8 and Latin-1 alike', () => {
  const { source, records } = fileOf(['Check 𝔸.', Buffer.from('Check (* é *) 1.', 'latin1')]);
  const { text, sentences, comments } = fileContentOf(source, records);
  expect([...sentences, ...comments].map(({ start, end }) => text.slice(start, end))).toEqual([
    'Check 𝔸.',
    'Check (* é *) 1.',
    '(* é *)',
  ]);
});
