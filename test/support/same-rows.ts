import { expect } from 'vitest';

import { readRows } from '../../src/index.js';

const MOST_SHOWN = 5;

/** Compares row by row, since the terms of a real project do not fit in memory. */
export async function expectSameRows(actual, expected, { withTrees }) {
  const differing = { actual: [], expected: [] };
  for (const table of ['sentences', 'comments', 'proofs', 'steps', 'declarations', 'imports']) {
    const extras = withTrees ? ['terms', 'ast'] : ['terms'];
    const [ours, theirs] = [actual, expected].map((dataset) =>
      readRows(table, { dataset, with: extras }),
    );
    for (let shown = 0; shown < MOST_SHOWN;) {
      const [one, other] = [await ours.next(), await theirs.next()];
      if (one.done && other.done) break;
      if (isEqual(one.value, other.value)) continue;
      differing.actual.push(one.value);
      differing.expected.push(other.value);
      shown++;
    }
  }
  expect(differing.actual).toEqual(differing.expected);
}

/** Terms share their subterms, so each pair of objects is compared only once. */
const knownEqual = new WeakMap();

function isEqual(a, b) {
  if (typeof a !== 'object' || typeof b !== 'object' || !a || !b) return a === b;
  if (knownEqual.get(a) === b) return true;
  const keys = Object.keys(a);
  const isSame =
    keys.length === Object.keys(b).length && keys.every((key) => isEqual(a[key], b[key]));
  if (isSame) knownEqual.set(a, b);
  return isSame;
}
