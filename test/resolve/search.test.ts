/** The search on a scripted runtime, through the two commands that use it. */
import { describe, expect, test } from 'vitest';

import { benchmarkAdd, history, Manifest } from '../../src/index.js';
import { freshPath, writeFiles } from '../support/files.js';
import { repository } from '../support/git.js';
import { compileByText, useScriptedRuntime } from '../support/scripted-runtime.js';

const where = () => ({ benchmark: freshPath('benchmark'), dataset: freshPath('dataset') });
const listed = (attempts) =>
  attempts.map(
    ({ toolchain, error }) => `${/\S+ from \w+/.exec(toolchain)} ${error ? 'fails' : 'builds'}`,
  );
const opam = (depends) => ({ 'p.opam': `opam-version: "2.0"\ndepends: [${depends}]\n` });

const SEARCHES = {
  'benchmark add': async (files, options) => {
    const { coq, attempts } = await benchmarkAdd(writeFiles(files), { ...where(), ...options });
    return { coq, attempts: listed(attempts) };
  },
  history: async (files, options) => {
    const [{ runs, attempts }] = await history(repository(files).folder, {
      ...where(),
      ...options,
    });
    return { coq: runs[0].coq, attempts: listed(attempts) };
  },
};

describe.for(Object.entries(SEARCHES))('%s', ([, search]) => {
  test('tries the newest Coq first, stops at one that builds, and builds it once', async () => {
    const runtime = useScriptedRuntime({ compile: compileByText });
    expect(await search({ 'A.v': 'Only 8.16.' }, { toolchain: 'debian' })).toEqual({
      coq: '8.16.1',
      attempts: [
        '9.2.0 from Debian fails',
        '8.20.1 from Debian fails',
        '8.16.1 from Debian builds',
      ],
    });
    expect(runtime).toMatchObject({
      builds: ['9.2.0', '8.20.1', '8.16.1'],
      openSandboxes: 0,
      connections: 1,
    });
  });

  test("stays within the opam file's bounds", async () => {
    const runtime = useScriptedRuntime({ compile: compileByText });
    await search(
      { 'A.v': 'Broken.', ...opam('"coq" {>= "8.16" & < "9"}') },
      { toolchain: 'debian' },
    );
    expect(runtime.builds).toEqual(['8.20.1', '8.16.1']);
  });

  test('tries only the Coq that the user names, whatever the bounds', async () => {
    const runtime = useScriptedRuntime({ compile: compileByText });
    await search({ 'A.v': 'Only 8.16.', ...opam('"coq" {< "8.17"}') }, { coq: '8.20' });
    expect(runtime.builds).toEqual(['8.20.1']);
  });

  test('keeps the newest of those that compile the most files', async () => {
    const runtime = useScriptedRuntime({ compile: compileByText });
    const files = { 'A.v': 'Only 8.20.', 'B.v': 'Only 8.16.', 'C.v': 'Check 0.' };
    expect(await search(files, { toolchain: 'debian' })).toMatchObject({ coq: '8.20.1' });
    expect(runtime).toMatchObject({
      builds: ['9.2.0', '8.20.1', '8.16.1', '8.12.0'],
      openSandboxes: 0,
    });
  });

  test("tries opam's repository once, and then only what Debian has", async () => {
    const runtime = useScriptedRuntime({ compile: compileByText });
    expect(await search({ 'A.v': 'Only 8.16.' })).toMatchObject({ coq: '8.16.1' });
    expect(runtime.images.failedBuilds).toBe(1);
  });

  test("falls back on Debian's libraries, unless opam was asked for", async () => {
    const runtime = useScriptedRuntime();
    const files = { 'A.v': '', ...opam('"coq-stdpp" {< "1"}') };
    expect((await search(files, { coq: '8.20' })).attempts.at(-1)).toBe(
      '8.20.1 from Debian builds',
    );
    expect(await search(files, { coq: '8.20', toolchain: 'opam' })).toMatchObject({
      attempts: ['8.20.1 from opam fails'],
    });
    expect(runtime.builds).toHaveLength(1);
  });

  test('leaves no sandbox open when it is stopped', async () => {
    const runtime = useScriptedRuntime({ compile: compileByText });
    const stop = new AbortController();
    const onProgress = () => runtime.builds.length === 2 && stop.abort(new Error('stopped'));
    const options = { toolchain: 'debian', signal: stop.signal, onProgress };
    await expect(search({ 'A.v': 'Broken.' }, options)).rejects.toThrow('stopped');
    expect(runtime.openSandboxes).toBe(0);
  });
});

test('with opam down, a benchmark lists what was run, and a history each version', async () => {
  useScriptedRuntime({ compile: compileByText });
  const tried = ['9.2.0 from Debian fails', '9.1.1 from opam fails', '8.20.1 from Debian builds'];
  expect((await SEARCHES['benchmark add']({ 'A.v': 'Only 8.20.' })).attempts).toEqual(tried);
  expect((await SEARCHES.history({ 'A.v': 'Only 8.20.' })).attempts).toEqual(
    tried.toSpliced(2, 0, '9.0.1 from opam fails'),
  );
});

describe('undeclared dependencies', () => {
  const missing = (name) =>
    `Error: Cannot find a physical path bound to logical path x with prefix ${name}.`;
  /** Each library shows that it is missing only once those before it are there. */
  const needing =
    (libraries) =>
    ({ packages }) => {
      const [name] =
        Object.entries(libraries).find(([, debian]) => !packages.includes(debian)) ?? [];
      return name && missing(name);
    };
  const add = (text) =>
    benchmarkAdd(writeFiles({ 'A.v': text }), { ...where(), coq: '8.20', toolchain: 'debian' });

  test('are added as each failure names one, and written into the manifest', async () => {
    const runtime = useScriptedRuntime({
      compile: needing({ stdpp: 'libcoq-stdpp', Flocq: 'libcoq-flocq' }),
    });
    const { status, inferred, file } = await add('Check 0.');
    expect([status, runtime.builds.length]).toEqual(['ok', 3]);
    expect(inferred.map((each) => each.package)).toEqual(['coq-stdpp', 'coq-flocq']);
    expect((await Manifest.read(file)).settingsAt()['x-inferred']).toEqual([
      'coq-stdpp',
      'coq-flocq',
    ]);
  });

  test('are guessed from the sources before any build', async () => {
    const runtime = useScriptedRuntime({ compile: needing({ stdpp: 'libcoq-stdpp' }) });
    expect(await add('From stdpp Require list.')).toMatchObject({
      inferred: [{ package: 'coq-stdpp', reason: 'A.v requires stdpp.list' }],
    });
    expect(runtime.builds).toHaveLength(1);
  });

  test('are dropped if a guess is what keeps the image from being made', async () => {
    useScriptedRuntime();
    expect(await add('From compcert Require Integers.')).toMatchObject({
      status: 'ok',
      inferred: [],
    });
  });

  test('are named in the failure if no known package has them', async () => {
    useScriptedRuntime({ compile: () => missing('Nowhere') });
    expect(await add('Check 0.')).toMatchObject({
      status: 'failed',
      error: 'A.v failed. No known package has Nowhere.x.',
    });
  });
});
