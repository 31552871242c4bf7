import fc from 'fast-check';
import { expect, test } from 'vitest';

import { parseExactPolish } from '../../../src/term/polish/parse-exact.js';
import { polish } from '../../../src/term/polish/polish.js';
import { SEEDED, term } from '../../support/arbitrary.js';
import { DEPTH, equal, lambda, nat, nested, rel, variable } from '../../support/terms.js';

test('has full names, every argument, and arities', () => {
  expect(
    polish(lambda('x', nat, lambda('x', nat, equal(rel(2), variable('x')))), {
      exact: true,
    }).replaceAll('Coq.Init.', ''),
  ).toBe(
    'lambda:x/2 ind:Datatypes.nat lambda:x#1/2 ind:Datatypes.nat ind:Logic.eq/3 ind:Datatypes.nat rel:x var:x',
  );
});

test.each([
  {},
  { reverse: true },
  { delimited: true },
  { reverse: true, open: '<', close: '>', separator: ';' },
])('parses back to the same term with %j', (layout) => {
  const property = fc.property(term, (original) => {
    const line = polish(original, { ...layout, exact: true });
    expect(line).not.toContain('\n');
    expect(parseExactPolish(line, layout)).toEqual(original);
  });
  fc.assert(property, SEEDED);
});

test('writes and parses 100,000 levels', () => {
  const line = polish(
    nested((body) => lambda('x', rel(1), body), rel(DEPTH)),
    { exact: true },
  );
  let inner = parseExactPolish(line);
  while (inner.kind === 'lambda') inner = inner.body;
  expect(inner).toEqual(rel(DEPTH));
});

test.each([
  ['', 'Word 1, "", is missing.'],
  ['const:f/2 var:a', 'Word 1, "const:f/2", lacks operands.'],
  ['var:a var:b', 'Word 2, "var:b", belongs to no operator.'],
  ['lambda:x/2 sort:Set rel:y', 'Word 3, "rel:y", is not bound.'],
  ['= n n', 'Word 2, "n", belongs to no operator.'],
  ['sort:Kind', 'Word 1, "sort:Kind", should name one of SProp, Prop, Set, Type.'],
  ['free:0', 'Word 1, "free:0", should count from 1.'],
  ['var:%zz', 'Word 1, "var:%zz", has a bad % escape.'],
])('refuses %j', (text, message) => {
  expect(() => parseExactPolish(text)).toThrow(
    expect.objectContaining({ code: 'bad-term', message }),
  );
});
