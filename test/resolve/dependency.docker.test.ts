import { randomUUID } from 'node:crypto';
import { readFileSync, rmSync } from 'node:fs';
import path from 'node:path';

import { expect, test } from 'vitest';

import { benchmarkAdd, benchmarkExtract, build, Manifest } from '../../src/index.js';
import { connectEngine } from '../../src/runtime/docker/connect.js';
import { extractAll } from '../support/extraction.js';
import { fixture, freshPath, readFiles, writeFiles } from '../support/files.js';
import { commit, repository } from '../support/git.js';
import { slowTest } from '../support/slow.js';

const [app, lib] = ['app', 'lib'].map((name) => fixture(`wild/sibling/${name}`));
const NO_HINT = { coq: undefined, toolchain: 'debian' };

test('wild/sibling/app builds on its dependency, and says what it lacks without it', async () => {
  const { statuses, proof } = await extractAll(app, { ...NO_HINT, dependencies: [lib] });
  expect(statuses).toEqual({ 'App.v': 'ok' });
  expect(proof('job').premises).toEqual(['Shed.Tools.tool']);
  await expect(build(app, NO_HINT)).rejects.toMatchObject({
    message: /coq-shed/,
    hint: /--dependency/,
  });
});

slowTest('the lock has its commit, from which the layer is built again', async () => {
  const { folder, url, id } = repository({ ...readFiles(lib), unique: randomUUID() });
  const first = await extractAll(app, { ...NO_HINT, dependencies: [url] });
  const { lock, image } = first.result;
  expect(JSON.parse(readFileSync(lock, 'utf8')).blueprint.projects).toMatchObject([{ commit: id }]);

  commit(folder, { 'Tools.v': '' });
  const { images } = await connectEngine();
  const removeLayers = async () => {
    const { parent } = (await images.find(image)).metadata;
    for (const name of [image, parent]) expect(await images.remove(name)).toBe(true);
  };
  await removeLayers();
  expect((await extractAll(app, { lock, rebuild: true })).proofs).toEqual(first.proofs);

  await removeLayers();
  rmSync(folder, { recursive: true });
  await expect(build(app, { lock })).rejects.toMatchObject({
    code: 'lock-mismatch',
    hint: /--dependency/,
  });
});

slowTest(
  'a plugin is installed with its findlib package, and a stale build is no obstacle',
  async () => {
    const plugin = writeFiles({
      _CoqProject:
        '-I src\n-Q theories Greet\nsrc/META.coq-greet\nsrc/hello.ml\nsrc/greet.mlpack\ntheories/Loader.v',
      'src/META.coq-greet':
        'package "plugin" (\n directory = "."\n plugin(native) = "greet.cmxs"\n)\ndirectory = "."',
      'src/hello.ml': 'let greeting = "hello"',
      'src/greet.mlpack': 'Hello',
      'theories/Loader.v': 'Declare ML Module "coq-greet.plugin".',
    });
    const stale = writeFiles({
      Makefile: 'all:\n\tfalse',
      'A.v': 'From Greet Require Export Loader.',
      'B.v': 'Require Old.A.',
    });
    const result = await build(writeFiles({ 'Use.v': 'Require Old.B.' }), {
      coq: '8.20',
      dependencies: [plugin, stale],
    });
    expect(result).toMatchObject({ status: 'ok' });
  },
);

test('a dependency that does not build is named, with its error', async () => {
  const broken = writeFiles({ 'A.v': 'Check nonsense.' }, freshPath('rotten'));
  await expect(
    build(writeFiles({ 'B.v': '' }), { coq: '9.2', dependencies: [broken] }),
  ).rejects.toMatchObject({
    message: 'The dependency rotten does not build with Coq 9.2.0: A.v failed.',
    output: /^A\.v:1: The reference nonsense/,
  });
});

slowTest(
  "a benchmark's projects serve each other, by --dependency or by what they require",
  async () => {
    const options = {
      ...NO_HINT,
      benchmark: freshPath('benchmark'),
      dataset: freshPath('dataset'),
    };
    const other = writeFiles({ 'Other.v': 'Require Shed.Tools.' }, freshPath('other'));
    expect(await benchmarkAdd(app, { ...options, dependencies: [lib] })).toMatchObject({
      status: 'ok',
    });
    expect(await benchmarkAdd(other, options)).toMatchObject({ status: 'ok' });
    for (const name of ['app', 'other']) {
      const manifest = await Manifest.read(path.join(options.benchmark, `${name}.opam`));
      expect(manifest.settingsAt()['x-dependencies']).toEqual(['lib']);
    }
    const reports = await benchmarkExtract({ ...options, dataset: freshPath('again') });
    expect(reports.map(({ status }) => status)).toEqual(['ok', 'ok', 'ok']);
  },
);
