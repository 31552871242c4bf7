/** Opam files as people might type them, for property tests. */
import fc from 'fast-check';

import { valueToJson } from '../../src/project/opam/json.js';
import { parseValue } from '../../src/project/opam/parser.js';

const characters = fc.constantFrom(...'ab "\\\n\t\r#(*)%{}∀é😀\x01');
const string = fc
  .string({ unit: characters, maxLength: 40 })
  .map((text) => `"${text.replace(/["\\]/g, '\\$&').replaceAll('\r', '\\r')}"`);
const comment = fc
  .nat(999)
  .chain((n) => fc.constantFrom(` # note${n} "]\n`, ` (* note${n} (* ] *) *) `));
const gap = fc.oneof(fc.constantFrom(' ', '\n  ', '\t', '\n\n'), comment);
const joined = (...parts) =>
  fc
    .tuple(...parts.flatMap((part) => [typeof part === 'string' ? fc.constant(part) : part, gap]))
    .map((texts) => texts.slice(0, -1).join(''));
const many = (item) => fc.array(joined(item, ''), { maxLength: 4 }).map((items) => items.join(''));

const atom = fc.oneof(
  string,
  fc.integer().map(String),
  fc.constantFrom('true', 'make', 'coq:version'),
);
const relation = fc.constantFrom('=', '!=', '<', '>=');

const { value } = fc.letrec((tie) => ({
  test: fc.oneof(
    { maxDepth: 2 },
    joined(relation, string),
    joined('os', relation, string),
    joined(fc.constantFrom('!', '?'), tie('test')),
    joined('(', tie('test'), fc.constantFrom('&', '|'), tie('test'), ')'),
  ),
  value: fc.oneof(
    { maxDepth: 3 },
    atom,
    joined('PATH', '+=', string),
    joined('[', many(tie('value')), ']'),
    joined(string, '{', tie('test'), '}'),
    joined('[', many(atom), ']', '{', tie('test'), '}'),
  ),
}));
export const opamValueText = value;

const FIELDS = ['depends', 'build', 'x-mine', 'tags'];
const field = (name) => joined(name, ':', value);
const itemsNamed = (names, item) =>
  fc.shuffledSubarray(names).chain((chosen) => joined('', ...chosen.map(item), ''));
const SECTIONS = ['extra-source "a b"', 'x-section'];

export const opamText = itemsNamed([...FIELDS, ...SECTIONS], (name) =>
  FIELDS.includes(name) ? field(name) : joined(name, '{', itemsNamed(['src', 'md5'], field), '}'),
);

const json = value.map((text) => valueToJson(parseValue(text)));
const section = fc.record({ src: json, other: json }, { requiredKeys: [], noNullPrototype: true });

/** A function from the present fields to `[key, new value]`. */
export const opamEdit = fc.oneof(
  fc
    .tuple(fc.constantFrom(...FIELDS), fc.option(json, { nil: undefined }))
    .map((edit) => () => edit),
  fc
    .tuple(fc.constantFrom(...SECTIONS), fc.option(section, { nil: undefined }))
    .map(([key, fields]) => () => [key, fields && { section: fields }]),
  fc
    .tuple(fc.constantFrom(...FIELDS), fc.nat(3), fc.nat(2), fc.array(json, { maxLength: 2 }))
    .map(([key, at, count, added]) => (fields) => [
      key,
      Array.isArray(fields[key]) ? fields[key].toSpliced(at, count, ...added) : added,
    ]),
);
