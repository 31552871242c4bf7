import { expect, test } from 'vitest';

import { parseSexp, printSexp, quoteBytes } from '../../src/term/sexp.js';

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

test('prints what it parses back', () => {
  const sexp = ['a', '', ['x y', 'q"\\', '\n\x01', '(', ';', '𝒰'], [[]]];
  expect(parse(printSexp(sexp))).toEqual(sexp);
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
