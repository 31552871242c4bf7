import { expect, test } from 'vitest';

import { detectBuild } from '../../src/project/detect-build.js';
import { loadProject } from '../../src/project/project.js';
import { writeFiles } from '../support/files.js';

async function detect(files, command) {
  await using project = await loadProject(writeFiles({ 'A.v': '', ...files }));
  return await detectBuild(project, { command, installed: { coq: '8.20.1' } });
}

const IN_ORDER = [
  ['opam', { 'p.opam': 'build: [make]' }],
  ['dune', { 'dune-project': '', dune: '(coq.theory (name P))' }],
  ['configure', { 'configure.ac': '' }],
  ['make', { Makefile: '' }],
  ['coq-project', { _CoqProject: '' }],
  ['bare', {}],
];

test.each(IN_ORDER.map(([system], i) => [system, i]))(
  'prefers %s to all that follow it',
  async (system, i) => {
    const files = Object.assign({}, ...IN_ORDER.slice(i).map(([, some]) => some));
    expect((await detect(files)).system).toBe(system);
    expect(await detect(files, './mine')).toMatchObject({ system: 'custom', script: './mine' });
  },
);

test.each(['_CoqProject', '_RocqProject', 'Make'])('builds from a lone %s', async (name) => {
  expect(await detect({ [name]: '-Q . P\nA.v' })).toMatchObject({
    system: 'coq-project',
    reason: `the project has a ${name}`,
  });
});

test('passes over an opam file with no build field, and a dune project with no theory', async () => {
  const files = {
    'p.opam': 'depends: ["coq"]',
    'dune-project': '',
    dune: '; (coq.theory)',
    Makefile: '',
  };
  expect((await detect(files)).system).toBe('make');
});

test("fills in opam's variables and applies its filters", async () => {
  const { script } = await detect({
    'p.opam': `build-env: [[A = "1"] [PATH += "bin"]]
      build: [
        ["dune" "subst"] {dev}
        ["./remake" "-j%{jobs}%" name "%{coq:version}%" "%{x:installed?yes:no}%" "test" {with-test}]
      ]`,
  });
  expect(script.split('\n')).toEqual([
    'export A=1',
    'export PATH=bin"${PATH:+:$PATH}"',
    './remake -k -j"$COQTAINER_JOBS" p 8.20.1 no',
  ]);
});

test("keeps an opam file's words from becoming shell syntax", async () => {
  expect((await detect({ opam: 'build: ["echo" "$(id); x" ""]' })).script).toBe(
    `echo '$(id); x' ''`,
  );
});

test('builds several dune packages in one call', async () => {
  const opam = 'build: ["dune" "build" "-p" name]';
  expect((await detect({ 'a.opam': opam, 'b.opam': opam })).script).toMatch(/^dune build -p a,b /);
});

test('runs autoconf, configure and remake', async () => {
  expect((await detect({ 'configure.in': '', 'Remakefile.in': '' })).script).toMatch(
    /^autoconf && \.\/configure && \.\/remake -k/,
  );
});

test('runs a configure script that has lost its executable bit', async () => {
  expect((await detect({ 'configure.sh': 'echo' })).script).toMatch(
    /^sh \.\/configure\.sh && make/,
  );
});

test('finds a project in a subfolder', async () => {
  await using project = await loadProject(
    writeFiles({ README: '', 'coq/Makefile': '', 'coq/src/A.v': '' }),
  );
  expect(await detectBuild(project, { installed: {} })).toMatchObject({
    reason: 'the project has a Makefile, in coq',
    script: expect.stringMatching(/^cd \.\/coq /),
  });
});
