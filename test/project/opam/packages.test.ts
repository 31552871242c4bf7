import { expect, test } from 'vitest';

import { readFolder } from '../../../src/project/folder.js';
import { allows, describeDependency, mentionedIn } from '../../../src/project/opam/depends.js';
import { readOpamPackage, readOpamPackages } from '../../../src/project/opam/packages.js';
import { writeFiles } from '../../support/files.js';

const dependencies = (depends) =>
  mentionedIn(readOpamPackage('p.opam', `version: "2" depends: ${depends}`).depends);

test('drops what only tests and documentation need, and keeps the bounds', () => {
  const depends = `["a" {with-test & >= "1"} "b" {build & >= "1.6"} "c" {with-doc} "d" {= version}
    "e" {os = "macos"} "f" {!with-test} "g" {unknown}]`;
  expect(dependencies(depends).map(describeDependency)).toEqual(['b >= 1.6', 'd = 2', 'f']);
});

test.each([
  ['{(>= "8.14" & < "8.20~") | (= "dev")}', { '8.19.2': true, '8.20.1': false, dev: true }],
  ['{ >= "8.9" < "8.10" | >= "8.11" }', { '8.8': false, '8.10.2': false, '8.20.1': true }],
  ['{!(= "8.20.1")}', { '8.20.1': false, '8.20.0': true }],
])('applies the bounds %s', (bounds, expected) => {
  const [coq] = dependencies(`"coq" ${bounds}`);
  for (const [version, allowed] of Object.entries(expected))
    expect(allows(coq.bounds, version)).toBe(allowed);
});

test("takes Debian's depexts alone", () => {
  const text = 'depexts: [["libgmp-dev" "m4"] {os-family = "debian"} ["gmp"] {os = "macos"}]';
  expect(readOpamPackage('p.opam', text).systemPackages).toEqual(['libgmp-dev', 'm4']);
});

test('puts each package after those that it needs', async () => {
  const tree = await readFolder(
    writeFiles({ 'a.opam': 'depends: ["c"]', 'b.opam': '', 'c.opam': '', 'x/d.opam': '' }),
  );
  const names = async (wanted) => (await readOpamPackages(tree, wanted)).map(({ name }) => name);
  expect(await names()).toEqual(['c', 'a', 'b']);
  expect(await names(['a'])).toEqual(['c', 'a']);
  await expect(names(['z'])).rejects.toMatchObject({
    code: 'usage',
    hint: expect.stringContaining('a, b, c'),
  });
});

const PLAIN = '# café\ndepends: [\n  "coq" {>= "8.18"}\n]';
test.each(
  Object.entries({
    'a byte-order mark': Buffer.from(`\uFEFF${PLAIN}`),
    CRLF: Buffer.from(PLAIN.replaceAll('\n', '\r\n')),
    'Latin-1': Buffer.from(PLAIN, 'latin1'),
    'UTF-16': Buffer.from(`\uFEFF${PLAIN}`, 'utf16le'),
    'big-endian UTF-16': Buffer.from(`\uFEFF${PLAIN}`, 'utf16le').swap16(),
  }),
)('reads a file saved with %s', async (_, bytes) => {
  const [{ depends }] = await readOpamPackages(await readFolder(writeFiles({ opam: bytes })));
  expect(mentionedIn(depends).map(describeDependency)).toEqual(['coq >= 8.18']);
});

test('names the file, line and column of a syntax error', () => {
  expect(() => readOpamPackage('p.opam', 'name: "p"\nbuild: }')).toThrow(
    'p.opam, line 2, column 8: expected a value',
  );
});
