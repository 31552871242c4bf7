import fc from 'fast-check';
import { expect, test } from 'vitest';

import { termTableSchema } from '../../src/term/schema.js';
import { TermTableBuilder, TermTableReader } from '../../src/term/table.js';
import { lift } from '../../src/term/walk.js';
import { toJson } from '../../src/text/json.js';
import { SEEDED, term } from '../support/arbitrary.js';
import { app, DEPTH, equal, lambda, nat, nested, rel, successor, zero } from '../support/terms.js';

test('gives back the terms that it was given', () => {
  const property = fc.property(fc.array(term, { maxLength: 3 }), (terms) => {
    const builder = new TermTableBuilder();
    const positions = terms.map((each) => builder.add(each));
    expect(positions.map(new TermTableReader().append(builder.nodes).at)).toEqual(terms);
  });
  fc.assert(property, SEEDED);
});

test('keeps equal subterms once', () => {
  const builder = new TermTableBuilder();
  builder.add(equal(successor(zero), successor(zero)));
  builder.add(successor({ ...zero }));
  expect(builder.nodes.map(({ kind }) => kind)).toEqual([
    'ind',
    'ind',
    'construct',
    'construct',
    'app',
    'app',
  ]);
});

test('refuses a node that names a later one', () => {
  expect(() => new TermTableReader().append([{ kind: 'app', head: 0, args: [] }])).toThrow(
    'no node 0',
  );
});

test('stores, reads and writes 100,000 levels', () => {
  const builder = new TermTableBuilder();
  const position = builder.add(nested((inner) => app(rel(1), inner), zero));
  const deep = new TermTableReader().append(termTableSchema.parse(builder.nodes)).at(position);
  const opening = '{"kind":"app","head":{"kind":"rel","index":2},"args":[';
  expect(toJson({ absent: undefined, terms: [null, lift(deep)] })).toBe(
    `{"terms":[null,${opening.repeat(DEPTH)}${JSON.stringify(zero)}${']}'.repeat(DEPTH)}]}`,
  );
});

test('lifts only the variables that are bound outside', () => {
  expect(lift(lambda('x', nat, app(rel(1), rel(2))))).toEqual(
    lambda('x', nat, app(rel(1), rel(3))),
  );
});
