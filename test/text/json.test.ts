import fc from 'fast-check';
import { expect, test } from 'vitest';

import { jsonInPieces } from '../../src/text/json.js';

test('the pieces of a value join to its JSON, so that an object keeps its hash', () => {
  const list = fc.array(fc.jsonValue({ maxDepth: 1 }), { maxLength: 600, size: 'max' });
  const record = fc.dictionary(fc.string(), fc.oneof(list, fc.jsonValue(), fc.constant(undefined)));
  fc.assert(
    fc.property(fc.oneof(list, record), (value) => {
      expect([...jsonInPieces(value)].join('')).toBe(JSON.stringify(value));
    }),
    { numRuns: 30 },
  );
});

test('no piece holds a long list whole', () => {
  const pieces = [...jsonInPieces({ trees: Array(10_000).fill('tree') })];
  expect(Math.max(...pieces.map(({ length }) => length))).toBeLessThan(2000);
});
