import { expect, test } from 'vitest';

import { scanRequires } from '../../src/project/requires.js';

test('finds every form of Require, outside comments and strings', () => {
  const text = `Require A.B C. (* Require No. *) Definition s := "Require Nor. ".
    From P.Q Require Import (notations) D(x, y)
      E'. Require Export γ.`;
  expect(scanRequires(text).map(({ from, name }) => [from, name])).toEqual([
    [undefined, 'A.B'],
    [undefined, 'C'],
    ['P.Q', 'D'],
    ['P.Q', "E'"],
    [undefined, 'γ'],
  ]);
});
