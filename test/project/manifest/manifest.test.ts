import { readFileSync } from 'node:fs';

import fc from 'fast-check';
import { describe, expect, test } from 'vitest';

import { Manifest } from '../../../src/index.js';
import { opamText } from '../../support/arbitrary-opam.js';
import { coqtainerInProcess } from '../../support/cli.js';
import { writeFiles } from '../../support/files.js';

const parse = (text) => Manifest.parse('p.opam', text);

describe('JSON', () => {
  test('gives back any file to the byte, and its fields alone give back every field', () => {
    const property = fc.property(opamText, (text) => {
      const json = JSON.parse(JSON.stringify(parse(text)));
      expect(Manifest.fromJSON(json).toString()).toBe(text);
      const bare = { name: 'p', fields: json.fields };
      expect(Manifest.fromJSON(bare).toJSON()).toEqual(bare);
    });
    fc.assert(property, { seed: 6, numRuns: 300 });
  });

  test('has plain values, and an edit to them wins over the text', () => {
    const json = parse('# why\nx-coq: "8.16"\ndepends: ["a" "coq" {>= "8"}]\n').toJSON();
    expect(json.fields).toEqual({ 'x-coq': '8.16', depends: ['a', { opam: '"coq" {>= "8"}' }] });
    const edited = { ...json, fields: { 'x-coq': '8.20' } };
    expect(Manifest.fromJSON(edited).toString()).toBe('# why\nx-coq: "8.20"\n');
  });

  test.each([
    [{ name: '../p', fields: {} }, 'cannot be the name'],
    [{ name: 'p', fields: { 'a: 1\nb': 2 } }, "no project's JSON"],
    [{ name: 'p', fields: { a: { opam: '1 b: 2' } } }, 'expected nothing more'],
  ])('refuses %j', (json, message) => {
    expect(() => Manifest.fromJSON(json)).toThrow(message);
  });
});

describe('overrides', () => {
  const manifest = parse(`
    x-a: "base" x-b: "base"
    x-overrides: [
      ["x-a" "commit"] {commit = "abcd"}
      ["x-a" "ocaml and coq"] {coq = "8.16" & ocaml = "4.14"}
      ["x-a" "ocaml"] {ocaml = "4.14"}
      ["x-a" "release"] {coq = "8.16.0"}
      ["x-a" "series"] {coq = "8.16"}
      ["x-a" "never"] {coq = "8.1"}
      ["x-b" "series"] {coq = "8.16"}
    ]`);

  test.each([
    [{}, 'base', 'base'],
    [{ coq: '8.16.1' }, 'series', 'series'],
    [{ coq: '8.16.0' }, 'release', 'series'],
    [{ coq: '8.17.0', ocaml: '4.14.2' }, 'ocaml', 'base'],
    [{ coq: '8.16.0', ocaml: '4.14.2' }, 'ocaml and coq', 'series'],
    [{ coq: '8.16.0', ocaml: '4.14.2', commit: 'abcdef' }, 'commit', 'series'],
  ])('at %j the most specific wins, field by field', (context, a, b) => {
    expect([manifest.lookup('x-a', context), manifest.lookup('x-b', context)]).toEqual([a, b]);
  });

  test('are inserted once, and updated only where they are', () => {
    const when = { coq: '8.20' };
    expect(() => manifest.update('x-b', 'new', when)).toThrow('has no x-b for coq = "8.20"');
    const inserted = manifest.insert('x-b', 'new', when);
    expect(() => inserted.insert('x-b', 'again', when)).toThrow('already');
    expect(inserted.update('x-b', 'newer', when).lookup('x-b', { coq: '8.20.1' })).toBe('newer');
    expect(inserted.set('x-b', undefined, when).toString()).toBe(manifest.toString());
  });

  test('are set and shown from the command line', async () => {
    const cwd = writeFiles({ 'p.opam': '# mine\nbuild: [make]\n' });
    const run = async (...args) =>
      (await coqtainerInProcess(['benchmark', ...args], { cwd })).stdout;
    await run('set', 'p', 'build', '[make "old"]', '--coq', '8.16');
    await run('set', 'p', 'x-coq', '8.20');
    expect(readFileSync(`${cwd}/p.opam`, 'utf8')).toBe(
      '# mine\nbuild: [make]\nx-overrides: [["build" [make "old"]] {coq = "8.16"}]\nx-coq: "8.20"\n',
    );
    expect(await run('show', 'p', 'build', '--coq', '8.16.1')).toBe('build: [make "old"]');
    expect(JSON.parse(await run('show', 'p', '--json'))).toMatchObject({
      fields: { 'x-coq': '8.20' },
    });
  });
});

describe('a file that was saved by hand', () => {
  const text = 'x-coq: "8.20"\nurl {\n  src: "git+https://example.org/é.git#v1"\n}\n';
  const utf16 = Buffer.from(`\ufeff${text}`, 'utf16le');

  test.each([
    ['a byte-order mark', `\ufeff${text}`],
    ['CRLF', text.replaceAll('\n', '\r\n')],
    ['UTF-16', utf16],
    ['big-endian UTF-16', Buffer.from(utf16).swap16()],
    ['blank lines and trailing spaces', `\n${text.replaceAll('\n', ' \t\n\n')}`],
  ])('reads the same with %s', async (_, content) => {
    const manifest = await Manifest.read(`${writeFiles({ 'p.opam': content })}/p.opam`);
    expect(manifest.settingsAt()).toEqual({
      'x-coq': '8.20',
      url: { src: 'git+https://example.org/é.git#v1' },
    });
  });

  test.each([
    ['x-coq: 8.20', 'line 2, column 9: unexpected "."'],
    ['x-coq: ["8.20"]', 'line 2: x-coq: expected a string'],
    ['a: 2', 'line 2: a is given twice'],
    ['x-split: "training"', 'line 2: x-split: expected "train", "valid", "test"'],
    ['x-split: [["train" ["A.v"]] ["test" ["A.v"]]]', 'line 2: x-split: a file is in two parts'],
    ['x-ignore-regex: "("', 'line 2: x-ignore-regex: expected a regular expression'],
    ['url { src: "u" checksum: "1" }', 'line 2: url checksum: expected "sha256="'],
    ['x-overrides: [\n["a" 1] {cog = "8"}]', 'line 3: an override has the form'],
    ['x-overrides: [\n["x-coq" 1] {coq = "8"}]', 'line 3: x-coq: expected a string'],
    ['x-overrides: [["x-copy" "a"] {coq = "8"}]', 'line 2: x-copy cannot be overridden'],
  ])('is refused for %j, with the line', (line, message) => {
    expect(() => parse(`a: 1\n${line}`)).toThrow(`p.opam, ${message}`);
  });
});
