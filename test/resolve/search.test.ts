/** The search's policy, on a scripted runtime. */
import { readdirSync } from 'node:fs';

import { describe, expect, test, vi } from 'vitest';

import * as provers from '../../src/coq/start-prover.js';
import { benchmarkAdd, build, extract, history, Manifest, status } from '../../src/index.js';
import { freshPath, writeFiles } from '../support/files.js';
import { repository } from '../support/git.js';
import { compileByText, useScriptedRuntime } from '../support/scripted-runtime.js';

const where = () => ({ benchmark: freshPath('benchmark'), dataset: freshPath('dataset') });
const opam = (depends) => ({ 'p.opam': `opam-version: "2.0"\ndepends: [${depends}]\n` });
const listed = ({ attempts }) =>
  attempts.map(({ coq, toolchain, build, outcome }) => `${coq} ${toolchain} ${build} ${outcome}`);
const buildOf = (files, options) => build(writeFiles(files), options);
const rolesOf = (images) => images.map((name) => /\/(\w+):/.exec(name)[1]).join(' ');
const missing = (name) =>
  `Error: Cannot find a physical path bound to logical path x with prefix ${name}.`;

/** Each gives the Coq of the run that it stored. The CI file keeps the commit's date out of it. */
const COMMANDS = {
  extract: async (files, options) =>
    (await extract(writeFiles(files), { ...where(), ...options })).coq,
  'benchmark add': async (files, options) =>
    (await benchmarkAdd(writeFiles(files), { ...where(), ...options })).coq,
  history: async (files, options) => {
    const { folder } = repository({ ...files, 'meta.yml': 'version: 9.2' });
    return (await history(folder, { ...where(), ...options }))[0].runs[0].coq;
  },
};

describe.for(Object.entries(COMMANDS))('%s', ([, search]) => {
  test('tries the newest Coq first, stops at one that builds, and builds it once', async () => {
    const runtime = useScriptedRuntime({ compile: compileByText });
    expect(await search({ 'A.v': 'Only 8.16.' })).toBe('8.16.1');
    expect(runtime).toMatchObject({
      builds: ['9.2.0', '8.20.1', '8.16.1'],
      openSandboxes: 0,
      connections: 1,
      images: { failedBuilds: 0 },
    });
  });

  test('tries only the Coq that the user names, whatever the bounds', async () => {
    const runtime = useScriptedRuntime({ compile: compileByText });
    await search(
      { 'A.v': 'Only 8.16.', ...opam('"coq" {< "8.17"}') },
      { coq: '8.20', toolchain: 'debian' },
    );
    expect(runtime.builds).toEqual(['8.20.1']);
  });

  test('keeps the newest of those that compile the most files', async () => {
    const runtime = useScriptedRuntime({ compile: compileByText });
    expect(await search({ 'A.v': 'Only 8.20.', 'B.v': 'Only 8.16.', 'C.v': 'Check 0.' })).toBe(
      '8.20.1',
    );
    expect(runtime).toMatchObject({
      builds: ['9.2.0', '8.20.1', '8.16.1', '8.12.0'],
      openSandboxes: 0,
    });
  });

  test('leaves no sandbox open when it is stopped', async () => {
    const runtime = useScriptedRuntime({ compile: compileByText });
    const stop = new AbortController();
    const onProgress = () => runtime.builds.length === 2 && stop.abort(new Error('stopped'));
    await expect(search({ 'A.v': 'Broken.' }, { signal: stop.signal, onProgress })).rejects.toThrow(
      'stopped',
    );
    expect(runtime.openSandboxes).toBe(0);
  });
});

test('an abort during the replay is thrown, whatever its reason, and stores no run', async () => {
  useScriptedRuntime();
  const { dataset } = where();
  const stop = new AbortController();
  const onProgress = ({ text }) =>
    text.startsWith('Replaying') && stop.abort(new Error('too late'));
  vi.mocked(provers.startProver).mockImplementation(async () => stop.signal.throwIfAborted());
  await expect(
    extract(writeFiles({ 'A.v': 'Check 0.' }), { dataset, signal: stop.signal, onProgress }),
  ).rejects.toThrow('too late');
  expect(readdirSync(dataset)).not.toContain('runs');
});

describe('the next version', () => {
  test('is within the bounds while one is left, and then the nearest, with a warning', async () => {
    const runtime = useScriptedRuntime({ compile: compileByText });
    const files = { 'A.v': 'Only 8.16.', ...opam('"coq" {< "8.15"}') };
    const { warnings } = await extract(writeFiles(files), where());
    expect(runtime.builds).toEqual(['8.12.0', '8.16.1']);
    expect(warnings).toContain('p.opam asks for coq < 8.15; that is overridden with 8.16.1.');
  });

  test("is the nearest to the commit's date", async () => {
    const runtime = useScriptedRuntime({ compile: compileByText });
    await build(repository({ 'A.v': 'Only 8.16.' }).folder);
    expect(runtime.builds).toEqual(['9.2.0', '8.12.0', '8.16.1']);
  });

  test('is one that still has the name that the error misses', async () => {
    const compile = ({ coq }) =>
      coq !== '8.12.0' && 'Error: The reference omega was not found in the current environment.';
    const runtime = useScriptedRuntime({ compile });
    await buildOf({ 'A.v': '' });
    expect(runtime.builds).toEqual(['9.2.0', '8.12.0']);
  });

  test('is none between two that fail alike, and none if no Coq could do better', async () => {
    const runtime = useScriptedRuntime({
      compile: ({ text }) => (text ? missing('Nowhere') : 'Error: No.'),
    });
    await build(repository({ 'A.v': '' }).folder);
    await buildOf({ 'A.v': 'From Nowhere Require x.' });
    expect(runtime.builds).toEqual(['9.2.0', '8.12.0', '9.2.0']);
  });
});

describe('opam', () => {
  test("comes after all of Debian's versions, for at most two of its own, and says so", async () => {
    useScriptedRuntime({ compile: compileByText, opamIsDown: false });
    const said = [];
    const files = { 'A.v': 'Broken.', ...opam('"coq" {>= "8.17" & < "8.20~"}') };
    const { attempts } = await buildOf(files, { onProgress: ({ text }) => said.push(text) });
    expect(attempts.map(({ toolchain }) => toolchain).join(' ')).toMatch(
      /^(debian ){4}opam( opam)?$/,
    );
    expect(said).toContainEqual(expect.stringMatching(/^opam must compile OCaml and Coq 8\.19/));
  });

  test("installs a library that Debian lacks on top of Debian's Coq", async () => {
    const { images } = useScriptedRuntime({ opamIsDown: false });
    const result = await buildOf({ 'A.v': '', ...opam('"coq" "coq-itree"') });
    expect(listed(result)).toEqual(['8.20.1 debian+opam bare ok']);
    expect(rolesOf(images.built)).toBe('coq opam sources dependencies project');
  });

  test('compiles no Coq for which the dependencies have no solution, and goes on', async () => {
    const { images } = useScriptedRuntime({ opamIsDown: false });
    images.solves = (coq) => coq === '8.19.2';
    const result = await buildOf({ 'A.v': '', ...opam('"coq-unknown"') }, { toolchain: 'opam' });
    expect(listed(result)).toEqual([
      ...['9.2.0', '9.1.1', '9.0.1', '8.20.1'].map((coq) => `${coq} opam bare other-error`),
      '8.19.2 opam bare ok',
    ]);
    expect(images.built.filter((name) => name.includes('/coq:'))).toEqual([
      expect.stringContaining(':8.19-'),
    ]);
  });

  test("does not compile the Coq on which the project has failed with opam's libraries", async () => {
    useScriptedRuntime({ compile: compileByText, opamIsDown: false });
    const result = await buildOf({ 'A.v': 'Broken.', ...opam('"coq-itree"') }, { coq: '8.20' });
    expect(listed(result)).toEqual(['8.20.1 debian+opam bare build-error']);
  });

  test("compiles Coq if Debian's leaves the dependencies no solution", async () => {
    const { images } = useScriptedRuntime({ opamIsDown: false });
    images.solves = vi.fn(() => true).mockReturnValueOnce(false);
    const result = await buildOf({ 'A.v': '', ...opam('"coq-itree"') }, { coq: '8.20' });
    expect(listed(result)).toEqual(['8.20.1 debian+opam bare other-error', '8.20.1 opam bare ok']);
  });

  test('is not tried merely because a file fails everywhere', async () => {
    const runtime = useScriptedRuntime({ compile: compileByText });
    await buildOf({ 'A.v': 'Broken.', 'B.v': '' });
    await buildOf({ 'A.v': 'Broken.' }, { coq: '8.20' });
    expect([runtime.builds.length, runtime.images.failedBuilds]).toEqual([5, 0]);
  });

  test("is not needed if Debian's version of a library will do, unless it is asked for", async () => {
    const runtime = useScriptedRuntime();
    const files = { 'A.v': '', ...opam('"coq-stdpp" {< "1"}') };
    expect(listed(await buildOf(files, { coq: '8.20' }))).toEqual(['8.20.1 debian bare ok']);
    await expect(buildOf(files, { toolchain: 'opam' })).rejects.toThrow('could not be fetched');
    expect(runtime.images.failedBuilds).toBe(1);
  });
});

describe('undeclared dependencies', () => {
  const needing = ({ text, packages }) => {
    const lacks = (name) =>
      text.includes(name) && !packages.includes(`libcoq-${name.toLowerCase()}`);
    const name = ['stdpp', 'Flocq'].find(lacks);
    return name && missing(name);
  };
  const add = (files) =>
    benchmarkAdd(writeFiles(files), { ...where(), coq: '8.20', toolchain: 'debian' });

  test('are guessed from the sources before any build, and written into a manifest', async () => {
    const runtime = useScriptedRuntime({ compile: needing });
    const { inferred, file } = await add({ 'A.v': 'From stdpp Require x.' });
    expect(inferred).toEqual([{ package: 'coq-stdpp', reason: 'A.v requires stdpp.x' }]);
    expect((await Manifest.read(file)).settingsAt()['x-inferred']).toEqual(['coq-stdpp']);
    expect(runtime.builds).toHaveLength(1);
  });

  test('are read from a failure if the project declares others', async () => {
    useScriptedRuntime({ compile: needing });
    const files = { 'A.v': 'From stdpp Require x. From Flocq Require x.', ...opam('"coq-stdpp"') };
    expect(listed(await buildOf(files))).toEqual([
      '9.2.0 debian bare build-error',
      '9.2.0 debian bare ok',
    ]);
  });

  test('are left out if Debian does not have them', async () => {
    useScriptedRuntime();
    expect(await add({ 'A.v': 'From compcert Require Integers.' })).toMatchObject({
      status: 'ok',
      inferred: [],
    });
  });
});

describe('a flag that an error suggests', () => {
  test('is dropped again if it does not help', async () => {
    const scripts = [];
    const compile = ({ script, coq }) => (
      scripts.push(script),
      `Error: Nested proofs are not allowed on ${coq}.`
    );
    useScriptedRuntime({ compile });
    await buildOf({ 'A.v': '' });
    expect(scripts.map((script) => script.includes('Nested'))).toEqual([
      false,
      true,
      false,
      false,
      false,
    ]);
  });
});

describe('the winner', () => {
  test('is the only run that is stored, with every attempt', async () => {
    useScriptedRuntime({ compile: compileByText });
    const { dataset } = where();
    await extract(writeFiles({ 'A.v': 'Only 8.20.', 'B.v': '' }), { dataset });
    expect((await status({ dataset })).map(listed)).toEqual([
      ['9.2.0 debian bare partial', '8.20.1 debian bare ok'],
    ]);
  });

  test('is where the next command on the same files starts, unless it rebuilds', async () => {
    const runtime = useScriptedRuntime({ compile: compileByText });
    const plans = async (text, options) => {
      const said = [];
      const result = await buildOf(
        { 'A.v': text },
        { ...options, onProgress: (e) => said.push(e.text) },
      );
      return [said.filter((each) => each.startsWith('Build:')).length, result.attempts.length];
    };
    expect(await plans('Only 8.16.')).toEqual([3, 3]);
    expect(await plans('Only 8.16.')).toEqual([1, 3]);
    expect(runtime.builds).toHaveLength(3);
    expect(await plans('Only 8.16.', { rebuild: true })).toEqual([3, 3]);
    expect(await plans('Check 0.')).toEqual([1, 1]);
  });

  test('is not looked for with --no-search', async () => {
    useScriptedRuntime({ compile: compileByText });
    const result = await buildOf({ 'A.v': 'Only 8.16.' }, { search: false });
    expect(listed(result)).toEqual(['9.2.0 debian bare build-error']);
    expect(result.failure.hint).toContain('--coq takes');
  });
});

describe('when nothing works, the failure', () => {
  test('names the best attempt, the first cause and the next step', async () => {
    useScriptedRuntime({ compile: compileByText });
    const { failure } = await buildOf({ 'A.v': 'Broken. Qed.', 'B.v': 'Only 8.20.' });
    expect(failure).toMatchObject({
      message:
        'A.v failed. The best of 3 attempts was Coq 8.20.1 with the bare build, which compiled 1 of 2 files.',
      output: 'A.v:1: Not on Coq 8.20.1.',
      hint: /^--admit-broken admits/,
    });
  });

  test('names a library that no known package has', async () => {
    useScriptedRuntime({ compile: () => missing('Nowhere') });
    expect((await buildOf({ 'A.v': 'From Nowhere Require x.' })).failure).toMatchObject({
      message: 'A.v failed. No known package has Nowhere.x.',
      hint: /--dependency/,
    });
  });
});

test('a dependency that only one of several packages has leads to --package', async () => {
  useScriptedRuntime({ compile: compileByText });
  const files = { 'A.v': 'Check 1.', ...opam('"coq"'), 'ui.opam': opam('"coq-none"')['p.opam'] };
  const options = { ...where(), toolchain: 'debian' };
  expect((await extract(writeFiles(files), options)).failure.hint).toMatch(/--package: p, ui\.$/);
  expect(await extract(writeFiles(files), { ...options, packages: ['p'] })).toMatchObject({
    status: 'ok',
  });
});
