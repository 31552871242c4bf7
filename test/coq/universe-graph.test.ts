import { expect, test } from 'vitest';

import { UniverseGraph } from '../../src/coq/universe-graph.js';

const constraints = (text) => text.split(', ').map((each) => each.split(' '));
const GRAPH = UniverseGraph.of(constraints('a <= b, a <= x, x < b, b = c, c <= d'));

test.for([
  ['a < d', true],
  ['c <= b', true],
  ['b = c', true],
  ['e <= e', true],
  ['b < d', false],
  ['c = d', false],
  ['d <= a', false],
])('%s is implied: %s', ([text, expected]) => {
  expect(GRAPH.implies(constraints(text)[0])).toBe(expected);
});

test.for([
  ['d <= b', false],
  ['d < b', true],
  ['d = a', true],
  ['d <= new, new <= x', true],
  ['d < new, a < new', false],
])('%s conflicts: %s', ([text, expected]) => {
  expect(GRAPH.conflictsWith(constraints(text))).toBe(expected);
});
