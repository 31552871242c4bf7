import fc from 'fast-check';
import { expect, test } from 'vitest';

import { parseSexp, printSexp, quoteBytes, SexpReader } from '../../src/term/sexp.js';
import { cutAt, places, SEEDED, sexp } from '../support/arbitrary.js';

const parse = (text) => parseSexp(Buffer.from(text));

test('needs no space beside a parenthesis or a quoted atom', () => {
  expect(parse('(Answer 0(Id"a b")()γ)')).toEqual(['Answer', '0', ['Id', 'a b'], [], 'γ']);
});

test('reads numeric escapes as decimal bytes', () => {
  expect(parse(String.raw`"\065\206\179\x41\n\"\\"`)).toBe('AγA\n"\\');
});

test('keeps a bare atom whole where UTF-8 has a byte that is a space in Latin-1', () => {
  expect(parse('(à b)')).toEqual(['à', 'b']);
});

test.each([
  ['(a (b)', 6],
  ['a)', 1],
  ['(a "b', 3],
  ['(a) b', 4],
  ['', 0],
])('gives the offset of the fault in %j', (text, offset) => {
  expect(() => parse(text)).toThrow(expect.objectContaining({ offset }));
});

function readChunks(chunks) {
  const reader = new SexpReader();
  return [...chunks.flatMap((chunk) => reader.push(chunk)), ...reader.end()];
}

test('reads back what it prints, however the bytes are cut', () => {
  const property = fc.property(fc.array(sexp), places, (expressions, cuts) => {
    const bytes = Buffer.from(expressions.map((each) => printSexp(each)).join('\n'));
    expect(readChunks(cutAt(bytes, cuts))).toEqual(expressions);
    expect(readChunks([...bytes].map((byte) => Buffer.of(byte)))).toEqual(expressions);
  });
  fc.assert(property, SEEDED);
});

test('counts an offset from the first chunk', () => {
  const chunks = ['(a b)', ' (c "', 'd'].map((text) => Buffer.from(text));
  expect(() => readChunks(chunks)).toThrow('Unclosed string at byte 9');
});

test('parses and prints 100,000 levels', () => {
  const text = `${'(S '.repeat(100_000)}O${')'.repeat(100_000)}`;
  expect(printSexp(parse(text))).toBe(text);
});

test('quotes any byte in ASCII', () => {
  expect(quoteBytes(Buffer.from([0x22, 0x5c, 0x0d, 0xe9, 0x00, 0x41]))).toBe(
    String.raw`"\"\\\r\233\000A"`,
  );
});
