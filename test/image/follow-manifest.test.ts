import { readFileSync, symlinkSync } from 'node:fs';

import { execaSync } from 'execa';
import { expect, test } from 'vitest';

import { chooseToolchain } from '../../src/image/choose-toolchain.js';
import { askedBy } from '../../src/image/request.js';
import { sha256 } from '../../src/text/hash.js';
import { freshPath, writeFiles } from '../support/files.js';
import { commit, repository } from '../support/git.js';
import { serve } from '../support/loopback.js';
import { planOf } from '../support/plans.js';

const repo = repository({ 'A.v': '', 'own.opam': 'depends: ["coq-flocq"] build: [make "own"]' });
const later = commit(repo.folder, { 'B.v': '' });
const url = `url { src: "git+${repo.url}#${repo.id}" }`;

async function plan(text, options = {}, folder = freshPath()) {
  await using made = await planOf(`${writeFiles({ 'p.opam': text }, folder)}/p.opam`, options);
  return { ...made, ...made.blueprint, script: made.build.script };
}

test("takes its name, commit, Coq, build and dependencies, in place of the project's own", async () => {
  const { project, toolchain, debian, script, reason } = await plan(
    `${url} x-coq: "8.16" depends: ["coq-bignums"] build: [make "mine"]`,
  );
  expect([project.name, project.commit.id, toolchain.coq]).toEqual(['p', repo.id, '8.16.1']);
  expect([Object.keys(debian), script]).toEqual([['libcoq-bignums'], 'make mine']);
  expect(reason).toMatch(/^p\.opam asks for it/);
});

test.for([
  ['flag', '--coq asks for it, and --toolchain asks for Debian'],
  ['search', 'the search for a version asks for it, and the search for a version asks for Debian'],
  [{ manifest: '/b/p.opam' }, 'p.opam asks for it, and p.opam asks for Debian'],
])('a setting by %j is put down to who asked for it', async ([by, reason]) => {
  const request = { coq: askedBy(by, '8.16'), toolchain: askedBy(by, 'debian') };
  expect((await chooseToolchain([], request)).reason).toBe(reason);
});

test('a flag beside a manifest, and an override in it, are each named rightly', async () => {
  const text = `${url} x-coq: "8.20" x-overrides: [["x-toolchain" "opam"] {coq = "8.16"}]`;
  expect((await plan(text, { toolchain: 'opam' })).reason).toBe(
    'p.opam asks for it, and --toolchain asks for opam',
  );
  expect((await plan(text.replace('"8.20"', '"8.16"'), { coq: '8.16' })).reason).toBe(
    '--coq asks for it, and p.opam asks for opam',
  );
});

test("falls back on the project's own for what it does not say", async () => {
  const { debian, script } = await plan(`${url} x-coq: "8.20"`);
  expect([Object.keys(debian), script]).toEqual([['libcoq-flocq'], 'make own']);
});

const OVERRIDDEN = `${url} x-coq: "8.20" x-toolchain: "debian" x-ocaml: "5.3.0" depends: [] build: [make]
  x-overrides: [
    ["x-coq" "8.17"] {commit = "${later.slice(0, 8)}"}
    ["x-toolchain" "opam"] {coq = "8.17"}
    ["x-ocaml" "4.13.1"] {coq = "8.17.1"}
    ["build" [make "old"]] {ocaml = "4.13"}
  ]`;

test.each([
  [{}, 'debian', '8.20.1', '5.3.0', 'make'],
  [{ commit: 'main' }, 'opam', '8.17.1', '4.13.1', 'make old'],
  [{ coq: '8.18' }, 'opam', '8.18.0', '4.14.2', 'make'],
  [{ toolchain: 'opam' }, 'opam', '8.20.1', '4.14.2', 'make'],
  [{ coq: '8.16', build: 'true' }, 'debian', '8.16.1', '4.13.1', 'true'],
])('with %j, follows the flags and then the overrides', async (options, ...expected) => {
  const { toolchain, script } = await plan(OVERRIDDEN, options);
  expect([toolchain.kind, toolchain.coq, toolchain.ocaml, script]).toEqual(expected);
});

test('ignores files by glob, by folder and by pattern', async () => {
  const { isIgnored } = await plan(`${url} x-ignore: ["**/Bad.v" "old"] x-ignore-regex: "T.*"`);
  const files = ['a/Bad.v', 'old/a/A.v', 'Test.v', 'older/A.v', 'a/Test.v'];
  expect(files.filter(isIgnored)).toEqual(files.slice(0, 3));
});

test('takes a tarball only with the pinned checksum', async () => {
  const bytes = readFileSync(tarballOf({ 'A.v': '' }));
  const address = await serve((_, response) => response.end(bytes));
  const pinned = (sum) => `url { src: "http://${address}/get" checksum: "sha256=${sum}" }`;
  expect((await plan(pinned(sha256(bytes)))).project.tree.paths).toEqual(['A.v']);
  await expect(plan(pinned(sha256('')))).rejects.toThrow(`but sha256=${sha256('')} is pinned`);
});

test('takes no copy from outside its folder, and no file without a URL', async () => {
  const folder = writeFiles({});
  symlinkSync(tarballOf({ 'A.v': '' }), `${folder}/link.tar`);
  for (const copy of ['../x.tar', '/etc', 'link.tar'])
    await expect(plan(`x-copy: "${copy}"`, {}, folder)).rejects.toThrow('leads out of its folder');
  await expect(plan('build: [make]')).rejects.toThrow('p.opam has no URL');
});

function tarballOf(files) {
  const tarball = freshPath('p.tar');
  execaSync('tar', ['-cf', tarball, '-C', writeFiles(files), '.']);
  return tarball;
}
