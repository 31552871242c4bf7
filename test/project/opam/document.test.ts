import fc from 'fast-check';
import { expect, test } from 'vitest';

import { OpamDocument } from '../../../src/project/opam/document.js';
import { commentsIn } from '../../../src/project/opam/lexer.js';
import { parseValue } from '../../../src/project/opam/parser.js';
import { layOut, printValue } from '../../../src/project/opam/printer.js';
import { opamEdit, opamText, opamValueText } from '../../support/arbitrary-opam.js';

const SEEDED = { seed: 6, numRuns: 400 };

test('prints every value so that it parses to the same', () => {
  const property = fc.property(opamValueText, (text) => {
    const value = parseValue(text);
    expect(parseValue(printValue(value))).toEqual(value);
    expect(parseValue(layOut(value))).toEqual(value);
  });
  fc.assert(property, SEEDED);
});

test('any edits change their own fields alone, and keep every comment', () => {
  const words = (text) =>
    commentsIn(text)
      .join(' ')
      .match(/note\d+/g)
      ?.sort();
  const property = fc.property(opamText, fc.array(opamEdit, { maxLength: 4 }), (text, edits) => {
    let document = new OpamDocument(text);
    const expected = { ...document.fields };
    for (const edit of edits) {
      const [key, json] = edit(expected);
      document = document.with(key, json);
      expected[key] = json;
    }
    expect(new OpamDocument(document.text).fields).toEqual(expected);
    expect(words(document.text)).toEqual(words(text));
  });
  fc.assert(property, SEEDED);
});

test.each([
  ['adds to a list on one line', 'a: ["x"]\n', ['x', 'y'], 'a: ["x" "y"]\n'],
  ['adds after a comment', 'a: [\n  "x" # why\n]\n', ['x', 'y'], 'a: [\n  "x" # why\n  "y"\n]\n'],
  ['takes out a line', 'a: [\n  "x"\n  "y" # why\n]\n', ['y'], 'a: [\n  "y" # why\n]\n'],
  ['keeps odd spacing', 'b :  1\na:   "x"   # why\n', 'y', 'b :  1\na:   "y"   # why\n'],
  ['moves a comment out of what goes', 'a: [ (* why *) "x" ]\n', 1, '(* why *)\na: 1\n'],
  ['appends after a last comment', 'b: 1 # why', true, 'b: 1 # why\na: true\n'],
  ['removes a field', 'a: 1\nb: 2\n', undefined, 'b: 2\n'],
])('%s', (_, before, json, after) => {
  expect(new OpamDocument(before).with('a', json).text).toBe(after);
});
