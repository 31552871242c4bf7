import { describe, expect, test } from 'vitest';

import { routesTo } from '../../src/extract/declarations/inspect.js';
import { linkAxioms } from '../../src/extract/declarations/link.js';
import { placeDeclarations } from '../../src/extract/declarations/place.js';
import { SourceText } from '../../src/model/source-text.js';

describe('axioms', () => {
  const LIBRARIES = {
    Whole: { isComplete: true, declarations: { 'Whole.M.classic': ['Whole.M.classic'] } },
    Partly: { isComplete: false, declarations: { 'Partly.known': ['Whole.M.classic'] } },
    Unread: null,
  };
  const axiomsOf = async (needs) => {
    const declarations = [{ name: 'Own.middle', assumes: ['Own.middle'], needs }];
    const unit = { isComplete: true, declarations, proofs: [['Own.middle']] };
    const ofLibrary = (name) => (name in LIBRARIES ? Promise.resolve(LIBRARIES[name]) : undefined);
    return (await linkAxioms(unit, ofLibrary)).proofs[0];
  };

  test.for([
    [
      ['Whole.M.classic', 'Whole.plain'],
      ['Own.middle', 'Whole.M.classic'],
    ],
    [['Partly.known'], ['Own.middle', 'Whole.M.classic']],
    [['Own.middle'], ['Own.middle']],
    [['Whole.plain', 'Partly.lost'], null],
    [['Unread.any'], null],
    [['Own.lost'], null],
  ])('through %j are %j', async ([needs, axioms]) => {
    expect(await axiomsOf(needs)).toEqual(axioms);
  });
});

test("a library's route is the same whichever others are wanted, and goes through its largest requirement", () => {
  const graph = new Map(Object.entries({ A: [], B: ['A'], C: [], D: ['C', 'B'] }));
  expect(routesTo(['D'], graph)).toEqual([['A', 'B', 'D']]);
  expect(routesTo(['D', 'C', 'B'], graph)).toEqual([['A', 'B'], ['A', 'B', 'D'], ['C']]);
});

test('a library with no glob has the places that its text shows, and null for the rest', () => {
  const source = new SourceText(
    Buffer.from(`(* Lemma first. *) Record r := { field : nat }.
      Module M. Lemma lt : True. Proof. - exact I. Qed. Include F. Lemma last : True. Admitted. End M.
      Module N := F M. Instance : C := {}. Ltac r := idtac with u x := x.`),
  );
  const expected = {
    r: 'Record r := { field : nat }.',
    Build_r: 'Record r := { field : nat }.',
    'M.lt': 'Lemma lt : True.',
    'M.lt_ind': 'Include F.',
    'M.last': 'Lemma last : True.',
    'N.any': 'Module N := F M.',
    C_instance_0: null,
  };
  const declarations = Object.keys(expected).map((name) => ({
    name: `L.${name}`,
    kind: name === 'r' ? 'inductive' : 'theorem',
  }));
  const tactics = ['L.r', 'L.u'].map((name) => ({ name, kind: 'ltac' }));
  const spans = placeDeclarations('L', [...declarations, ...tactics], source, undefined);
  expect(spans.map((span) => span && source.textOf(span))).toEqual([
    ...Object.values(expected),
    ...Array(2).fill('Ltac r := idtac with u x := x.'),
  ]);
});
