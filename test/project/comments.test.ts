import { expect, test } from 'vitest';

import { findComments } from '../../src/project/comments.js';

test.each([
  ['a (* x (* y *) z *) b (**)', ['(* x (* y *) z *)', '(**)']],
  ['"(* no *)" (* yes *)', ['(* yes *)']],
  ['(* "*)" still *)', ['(* "*)" still *)']],
  ['"a ""(*"" b" (* c *)', ['(* c *)']],
  ['(cbn in *). (*) open *)', ['(*) open *)']],
  ['(* closed *) (* never', ['(* closed *)']],
])('finds the comments of %s', (text, expected) => {
  expect(findComments(text).map(({ start, end }) => text.slice(start, end))).toEqual(expected);
});
