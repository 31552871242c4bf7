import { expect, test } from 'vitest';

import { parseOpam } from '../../../src/project/opam/parser.js';

const valueOf = (text) => parseOpam(`x: ${text}`)[0].value;
const string = (value) => ({ type: 'string', value });

test('reads fields and sections around both kinds of comment', () => {
  const items = parseOpam(
    '# top\nname:"a#b" (* one (* two *) *)\nextra-source "f" { src: "u" }\nn: -3',
  );
  expect(items).toEqual([
    { type: 'field', name: 'name', value: string('a#b') },
    {
      type: 'section',
      name: 'extra-source',
      label: 'f',
      items: [{ type: 'field', name: 'src', value: string('u') }],
    },
    { type: 'field', name: 'n', value: { type: 'int', value: -3 } },
  ]);
});

test('undoes escapes, also in triple quotes', () => {
  expect(valueOf(String.raw`"\"\\\n\065\x42"`)).toEqual(string('"\\\nAB'));
  expect(valueOf('"""say "hi" \\\n   there"""')).toEqual(string('say "hi" there'));
});

test('reads escaped bytes as UTF-8, and the old ~ as >=', () => {
  expect(valueOf(String.raw`"\195\xa9"`)).toEqual(string('é'));
  expect(valueOf('"coq" {~ "8.10"}').options).toMatchObject([{ relation: '>=' }]);
});

test('binds a relation tighter than &, and & tighter than |', () => {
  expect(valueOf('"coq" { >= "8.9" & < "8.10" | os = "linux" }').options).toMatchObject([
    { type: 'or', left: { type: 'and', left: { relation: '>=' } }, right: { type: 'comparison' } },
  ]);
});

test('reads scoped variables and environment updates', () => {
  expect(valueOf('[a+b:installed _:name PATH += "x"]').items).toMatchObject([
    { name: 'a+b:installed' },
    { name: '_:name' },
    { type: 'update', operator: '+=' },
  ]);
});

test.each([
  ['depends: [\n  "coq" {>= }\n]', 2, 13, 'expected a value, found "}"'],
  ['build: [make', 1, 13, 'expected "]", found the end of the file'],
  ['name: "x', 1, 7, 'this string is never closed'],
  ['\n (* open', 2, 2, 'this comment is never closed'],
  ['name "x"', 1, 9, 'expected ":" after name, found the end of the file'],
  ['name: $', 1, 7, 'unexpected "$"'],
])('places the fault in %j', (text, line, column, message) => {
  expect(() => parseOpam(text)).toThrow(expect.objectContaining({ line, column, message }));
});
