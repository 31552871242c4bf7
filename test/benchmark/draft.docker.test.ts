import { expect, test } from 'vitest';

import { blankManifest, draftFrom, withBuild } from '../../src/benchmark/draft/draft.js';
import { withSource } from '../../src/benchmark/pin.js';
import { benchmarkImport } from '../../src/index.js';
import { loadProject } from '../../src/project/project.js';
import { fixture, freshPath, writeFiles } from '../support/files.js';
import { expectLintClean } from '../support/opam-lint.js';

const make = { opam: 'make' };

/** The manifest for a project of these files, once opam has accepted it. */
async function drafted(files, url = 'https://example.org/p', pin = { commit: 'a'.repeat(40) }) {
  const benchmark = freshPath('benchmark');
  await using project = await loadProject(writeFiles({ 'A.v': '', ...files }));
  const draft = await draftFrom(
    project,
    withSource(blankManifest(`${benchmark}/p.opam`), url, pin),
    true,
  );
  const manifest = await withBuild(project, draft, {}, { coq: '8.20.1' });
  await manifest.write();
  await expectLintClean(benchmark);
  return manifest;
}

test('the check of opam can fail', async () => {
  await expect(expectLintClean(writeFiles({ 'p.opam': 'opam-version: "2.0"' }))).rejects.toThrow();
});

test("starts from the project's own file, and fixes what opam would refuse", async () => {
  const manifest = await drafted({
    'coq-p.opam': `# Who we are
      opam-version: "1.2" maintainer: "" homepage: "" version: "1 beta" flags: ["odd"]
      license: "BSD" license: "MIT" dev-repo: "https://example.org/p" remark: "hello"
      build: ["make" "-j%{jobs}%"] # as always
      x-from: "their/image" x-theirs: 1
      url { src: "https://example.org/other.tgz" }`,
  });
  expect(manifest.fieldsAt()).toMatchObject({
    name: 'coq-p',
    license: 'MIT',
    build: [make, '-j%{jobs}%'],
    install: [[make, 'install']],
    'x-clean': [[make, 'clean']],
    'x-own-remark': 'hello',
    'x-own-x-from': 'their/image',
    'x-theirs': 1,
    url: { section: { src: `git+https://example.org/p#${'a'.repeat(40)}` } },
  });
  expect(manifest.has('x-from')).toBe(false);
  expect(manifest.toString()).toMatch(/# Who we are[^]*# as always/);
});

test('joins several packages, less what they need of each other', async () => {
  const manifest = await drafted({
    'a.opam': 'depends: ["coq" "dune"] build: ["dune" "build" "-p" name] depexts: ["m4" "bc"]',
    'b.opam':
      'depends: ["coq" "a" {= version} "coq-flocq" {>= "4"}] build: ["dune" "build" "-p" name]',
  });
  expect(manifest.fieldsAt()).toMatchObject({
    depends: ['coq', 'dune', { opam: '"coq-flocq" {>= "4"}' }],
    build: [['dune', 'build', '-p', 'a,b', '-j', '%{jobs}%']],
    'x-clean': [['dune', 'clean']],
  });
  expect(manifest.packageAt().systemPackages).toEqual(['m4', 'bc']);
});

test.each([
  [{ 'configure.ac': '', 'Remakefile.in': '' }, [['./remake', 'install']]],
  [{ Makefile: '' }, [[make, 'install']]],
  [{}, [[make, '-f', 'CoqMakefile', 'install']]],
  [{ 'src/Makefile': '', 'src/B.v': '' }, [['sh', '-c', 'cd ./src && make install']]],
])('writes down the build of %j', async (files, install) => {
  expect((await drafted(files)).lookup('install')).toEqual(install);
});

test.each([
  ['https://example.org/p.tar.bz2', { checksum: `sha256=${'a'.repeat(64)}` }],
  ['https://example.org/p.tar.zst', { checksum: `sha256=${'a'.repeat(64)}` }],
  ['git@example.org:p.git', { commit: 'a'.repeat(40) }],
])('pins %s', async (url, pin) => {
  expect((await drafted({}, url, pin)).toString()).toContain(pin.checksum ?? pin.commit);
});

test.each(['metadata.yml', 'splits.json'])(
  'opam accepts what is imported from %s',
  async (name) => {
    const benchmark = freshPath('benchmark');
    await benchmarkImport(fixture(`imports/${name}`), { benchmark });
    await expectLintClean(benchmark);
  },
);
