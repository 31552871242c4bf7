import { readFileSync } from 'node:fs';

import { execa } from 'execa';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';

import { LogFile } from '../../src/files/log-file.js';
import { readContents } from '../../src/image/contents.js';
import { ensureImage } from '../../src/image/ensure-image.js';
import { extract, imageBuild, imageDockerfile } from '../../src/index.js';
import { connectEngine } from '../../src/runtime/docker/connect.js';
import { coqtainer } from '../support/cli.js';
import { extractAll } from '../support/extraction.js';
import { fixture, freshPath, readFiles, writeFiles } from '../support/files.js';
import { commit, repository } from '../support/git.js';
import {
  builtImages,
  imageFrom,
  importTinyImage,
  startedFrom,
  watching,
} from '../support/images.js';
import { contextFor, planOf } from '../support/plans.js';
import { slowTest } from '../support/slow.js';

const engine = await connectEngine();
const made = [];
const needing = (...names) =>
  writeFiles({ 'A.v': 'Check 0.', opam: `depexts: [[${names.map((n) => `"${n}"`).join(' ')}]]` });

afterAll(async () => {
  for (const name of made.reverse()) await engine.images.remove(name);
});

slowTest(
  'builds an image once for concurrent requests, and a larger one on top of it',
  async () => {
    const runs = await Promise.all(
      [1, 2, 3].map(() => coqtainer(['image', 'build', needing('ed')])),
    );
    const built = runs.flatMap(({ stderr }) => stderr.match(/(?<=Building image )\S+/g) ?? []);
    made.push(...built.sort());
    expect(runs.map(({ stdout, exitCode }) => [exitCode, stdout])).toEqual(
      Array(3).fill([0, runs[0].stdout]),
    );
    expect(built).toEqual([expect.stringContaining('/dependencies:'), runs[0].stdout]);

    const { events, contents } = await watching(imageBuild, needing('ed', 'tree'));
    made.push(...builtImages(events));
    expect(startedFrom(events)).toEqual([built[0]]);
    expect(Object.keys(contents.debian)).toEqual(expect.arrayContaining(['ed', 'tree']));
  },
);

describe('a lock', () => {
  const source = needing('time');
  const out = freshPath('out');
  const lockFile = `${out}/coqtainer.lock.json`;
  let lock;
  beforeAll(async () => {
    const onProgress = (event) => made.push(...builtImages([event]));
    lock = await imageBuild(source, { out, build: 'coqc A.v', onProgress });
  });
  const edited = (change) => {
    const copy = structuredClone(lock);
    change(copy);
    return `${writeFiles({ lock: JSON.stringify(copy) })}/lock`;
  };

  test('is recorded by each run, and brings its environment and build command', async () => {
    const { result, events } = await extractAll(source, { lock: lockFile });
    expect(builtImages(events)).toEqual([]);
    expect(result).toMatchObject({
      status: 'ok',
      image: lock.image,
      environment: { build: { script: 'coqc A.v' } },
    });
    expect(readFileSync(result.lock, 'utf8')).toBe(readFileSync(lockFile, 'utf8'));
    expect(lock.contents).toMatchObject({
      base: { digest: expect.stringMatching(/^sha256:/) },
      debian: { time: expect.any(String) },
    });
  });

  slowTest('lies beside a Dockerfile from which plain docker builds the same', async () => {
    expect(await imageDockerfile(source, { lock: lockFile, host: 'unix:///nowhere' })).toBe(
      readFiles(out).Dockerfile,
    );
    made.push('test/plain');
    await execa({
      env: { DOCKER_BUILDKIT: '0' },
    })`docker --host ${engine.host} build --network host --tag test/plain ${out}`;
    expect(await readContents(engine, 'test/plain', lock.contents.base)).toEqual(lock.contents);
  });

  test('finds an image that another version of coqtainer named, and fits it with our tools', async () => {
    // This changes every layer's name, and leaves no way to build one from its base.
    const file = edited((copy) => (copy.blueprint.toolchain.suite = 'unreachable'));
    const { result, events } = await extractAll(source, { lock: file });
    made.push(result.image);
    expect(builtImages(events)).toEqual([result.image]);
    expect(result).toMatchObject({ status: 'ok', environment: { packages: lock.contents.debian } });
  });

  test('takes the locked commit of a Git URL', async () => {
    const { folder, url, id } = repository({ 'A.v': 'Check 1.' });
    const { result } = await extractAll(url);
    commit(folder, { 'A.v': 'Check 2.' });
    expect((await extractAll(url, { lock: result.lock })).sentences).toMatchObject([
      { commit: id, text: 'Check 1.' },
    ]);
  });

  test('is refused with what differs, and leaves the pool and the dataset as they were', async () => {
    const dataset = freshPath();
    const stale = edited((copy) => (copy.contents.debian.time = '0.1'));
    await expect(extract(source, { lock: stale, dataset })).rejects.toMatchObject({
      code: 'lock-mismatch',
      message: `The locked environment cannot be had. Debian package time: locked 0.1, found ${lock.contents.debian.time}.`,
    });
    expect(Object.keys(readFiles(dataset)).filter((file) => file.startsWith('runs'))).toEqual([]);
    expect(await imageBuild(source, { build: 'coqc A.v' })).toEqual(lock);
  });

  test.each([
    [() => ({ lock: lockFile, coq: '8.16' }), 'Coq: locked 9.2.0, asked for 8.16'],
    [() => ({ lock: edited((copy) => (copy.blueprint.debian['x; id'] = '')) }), 'blueprint.debian'],
    [() => ({ lock: edited((copy) => (copy.format = 2)) }), 'a newer coqtainer wrote it'],
    [() => ({ lock: `${out}/Dockerfile` }), 'cannot be read'],
  ])('is refused before any build (%#)', async (options, message) => {
    await expect(imageBuild(source, options())).rejects.toThrow(message);
  });
});

test('refuses an image whose Coq is not the pinned one', async () => {
  await using plan = await planOf(fixture('proofs'), { coq: '8.20' });
  const moved = {
    ...plan,
    blueprint: { ...plan.blueprint, toolchain: { ...plan.blueprint.toolchain, coq: '8.20.0' } },
  };
  await expect(ensureImage(moved, new LogFile(freshPath()), contextFor())).rejects.toThrow(
    'has Coq 8.20.1, not 8.20.0',
  );
});

describe('--from', () => {
  slowTest('takes a Rocq that lacks the old commands', async () => {
    const { image } = await imageBuild(fixture('proofs'));
    made.push('test/rocq');
    await imageFrom(
      engine,
      'test/rocq',
      `FROM ${image}\nRUN cd /usr/bin && rm coqc* coqdep* coq_makefile`,
    );
    const { statuses, events } = await extractAll(fixture('broken'), { from: 'test/rocq' });
    made.push(...builtImages(events));
    expect(statuses).toMatchObject({
      'Good.v': 'ok',
      'Bad.v': 'failed',
      'OpenComment.v': 'failed',
    });
  });

  test('refuses an image that is not there or has no Coq', async () => {
    await expect(imageBuild(fixture('proofs'), { from: 'test/absent' })).rejects.toThrow(
      'The engine has no image',
    );
    made.push('test/empty');
    await importTinyImage(engine, 'test/empty');
    await expect(imageBuild(fixture('proofs'), { from: 'test/empty' })).rejects.toThrow(
      'No working Coq',
    );
  });
});
