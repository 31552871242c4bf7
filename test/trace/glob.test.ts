import { expect, test } from 'vitest';

import { fullName, parseGlob } from '../../src/trace/glob.js';

const GLOB =
  'DIGEST NO\nFP.A\nR8:11 Coq.Lists.List <> <> lib\nprf 20:20 M x\nR24:25 Q.B N.O γ def\nR30:3';

test('reads names and spans, and skips a line that is cut short', () => {
  const { library, references, definitions } = parseGlob(Buffer.from(GLOB), Buffer.from('\uFEFF'));
  expect(library).toBe('P.A');
  expect(
    [...references, ...definitions].map((entry) => [
      fullName(entry),
      entry.kind,
      entry.start,
      entry.end,
    ]),
  ).toEqual([
    ['Coq.Lists.List', 'lib', 11, 15],
    ['Q.B.N.O.γ', 'def', 27, 29],
    ['P.A.M.x', 'prf', 23, 24],
  ]);
});

test('refuses the glob of another text', () => {
  const glob = Buffer.from(GLOB.replace('NO', 'd41d8cd98f00b204e9800998ecf8427e'));
  expect(parseGlob(glob, Buffer.from(''))).toBeDefined();
  expect(parseGlob(glob, Buffer.from('edited'))).toBeUndefined();
});
