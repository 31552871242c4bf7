import { existsSync, mkdirSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';

import Docker from 'dockerode';
import { execa } from 'execa';
import { beforeAll, describe, expect, onTestFinished, test, vi } from 'vitest';

import { PROCESS_TAG } from '../../src/host/process-tag.js';
import { build, extract, imageBuild, status, verify } from '../../src/index.js';
import { connectEngine } from '../../src/runtime/docker/connect.js';
import { CONTAINER_LABELS } from '../../src/runtime/docker/labels.js';
import { copyOut } from '../../src/runtime/transfer.js';
import { BIN, coqtainer, STACK_FRAME } from '../support/cli.js';
import { containersOf } from '../support/containers.js';
import { proxyToEngine } from '../support/engine-proxy.js';
import { hashOfExports } from '../support/exports.js';
import { freshPath, writeFiles } from '../support/files.js';
import { repository } from '../support/git.js';
import { slowTest } from '../support/slow.js';

const coq = '8.20.1';
const lemma = (name) => `Lemma ${name} : True.\nProof. exact I. Qed.\n`;
const FILES = { 'A.v': lemma('the_first'), 'B.v': lemma('second') };
const source = writeFiles(FILES);

let image, unbroken;
beforeAll(async () => {
  ({ image } = await imageBuild(source, { coq }));
  const dataset = freshPath('dataset');
  await extract(source, { coq, dataset });
  unbroken = await hashOfExports({ dataset });
});

/** That nothing of a fault was kept, and all that was finished before it. */
async function expectRecovery(dataset, reused) {
  expect(await extract(source, { coq, dataset })).toMatchObject({ status: 'ok', reused });
  expect(await hashOfExports({ dataset })).toBe(unbroken);
}

async function startSandbox(host) {
  const settings = { image, memory: 2 ** 28 };
  const sandbox = await (await connectEngine({ host })).startSandbox(settings);
  onTestFinished(() => sandbox.close());
  return sandbox;
}

describe('a connection that drops', () => {
  test('is named, and costs only the files that were not done', async () => {
    const { host, cutAll } = await proxyToEngine();
    const dataset = freshPath('dataset');
    const onProgress = ({ text }) => text === 'Replaying B.v' && cutAll();
    await expect(
      extract(source, { coq, dataset, host, jobs: 1, onProgress }),
    ).rejects.toMatchObject({ code: 'engine-failed', message: /the connection to it was lost/ });
    expect(await status({ dataset })).toEqual([]);
    await expectRecovery(dataset, 1);
  });

  test.for(['"start"', 'VernacEndProof'])(
    'at %s is not taken for a crash, nor cached',
    async (text) => {
      const proxy = await proxyToEngine();
      proxy.cutsAt = text;
      const dataset = freshPath('dataset');
      const { notes } = await extract(source, { coq, dataset, host: proxy.host, jobs: 1 });
      expect(notes).toMatchObject([{ file: 'A.v', warnings: [/lost its connection/] }]);
      await expectRecovery(dataset, 1);
    },
  );

  test('never passes a part of an output for the whole', async () => {
    const proxy = await proxyToEngine();
    const sandbox = await startSandbox(proxy.host);
    // If more output follows the cut, the engine reports the code of a command that never started.
    for (const more of ['', 'sleep 0.3; echo more; sleep 0.3']) {
      proxy.cutsAt = 'late';
      const argv = ['sh', '-c', `echo early; sleep 0.2; echo la"te"; ${more}`];
      await expect(sandbox.attempt({ argv })).rejects.toThrow('the connection to it was lost');
    }

    proxy.cutsAt = 'ustar';
    await expect(copyOut(sandbox, ['/etc/passwd']).next()).rejects.toThrow('cut short');
  });

  test('in a trace does not make files look left out', async () => {
    const proxy = await proxyToEngine();
    proxy.cutsAt = 'coqc.real';
    const options = { coq, dataset: freshPath('dataset'), host: proxy.host };
    await expect(extract(source, { ...options, build: 'sleep 0.2; coqc A.v' })).rejects.toThrow(
      'the connection to it was lost',
    );
  });
});

test('a container that is killed from outside is not blamed on memory', async () => {
  const sandbox = await startSandbox();
  const child = await sandbox.spawn({ argv: ['sh', '-c', 'echo; exec sleep 600'] });
  for await (const bytes of child.stdout) if (bytes.length > 0) await sandbox.container.kill();
  await expect(child.exit()).rejects.toMatchObject({ code: 'engine-failed' });
});

describe('a full disk', () => {
  test('of the engine is named, and not taken for a fault of the project', async () => {
    const { createVolume } = Docker.prototype;
    const DriverOpts = { type: 'tmpfs', device: 'tmpfs', o: 'size=1m,uid=1000' };
    const small = vi.spyOn(Docker.prototype, 'createVolume').mockImplementation(function (options) {
      return createVolume.call(this, { ...options, DriverOpts });
    });
    onTestFinished(() => small.mockRestore());
    const dataset = freshPath('dataset');
    const build = 'head -c 2m /dev/zero >big; coqc A.v';
    await expect(extract(source, { coq, dataset, build })).rejects.toMatchObject({
      message: /its disk is full/,
      hint: /Make room/,
    });
    expect(await status({ dataset })).toEqual([]);
  });

  test('of the host is named, and leaves a dataset that the next run finishes', async () => {
    // So that the files are stored one after the other.
    await build(source, { coq });
    const [small, copy] = [writeFiles({}), freshPath('dataset')];
    const script = `mount -t tmpfs -o size=36k none "$1"
      node "$0" extract "$3" --coq ${coq} --jobs 1 --dataset "$1"; code=$?; cp -r "$1" "$2"; exit $code`;
    const { exitCode, stderr } = await execa({
      reject: false,
    })`unshare --map-root-user --mount sh -c ${script} ${BIN} ${small} ${copy} ${source}`;
    expect({ exitCode, stderr }).toMatchObject({ exitCode: 1, stderr: /The disk is full/ });
    expect(stderr).not.toMatch(STACK_FRAME);
    expect((await verify({ dataset: copy })).damage).toEqual([]);
    await expectRecovery(copy, 1);
  });
});

test('a time limit above what a timer holds is no limit', async () => {
  const endless = { buildTimeout: Infinity, replayTimeout: Infinity, sentenceTimeout: Infinity };
  const source = writeFiles({ 'A.v': 'Check 1.\n' });
  const options = { coq: '8.20', dataset: freshPath('dataset'), ...endless };
  expect(await extract(source, options)).toMatchObject({ status: 'ok', sentences: 1 });
});

describe('Ctrl-C', () => {
  async function interrupt(command, host, beforehand) {
    const { folder } = repository({ 'Loop.v': 'Goal True. do 100000 do 100000 try fail.' });
    const flags = [
      '--coq',
      coq,
      '--dataset',
      freshPath('dataset'),
      ...(host ? ['--host', host] : []),
    ];
    const child = coqtainer([command, folder, ...flags]);
    let told = '';
    child.stderr.on('data', (bytes) => (told += bytes));
    await vi.waitFor(() => expect(told).toContain('Compiling Loop.v'), 60_000);
    beforehand?.();
    child.kill('SIGINT');
    expect(await child).toMatchObject({ exitCode: 130, stderr: /Interrupted/ });
    return folder;
  }

  test('ends a history in a tactic that loops, with its container', async () => {
    expect(await containersOf(await interrupt('history'), coq)).toEqual([]);
  });

  test('does not wait for an engine that has stopped answering', async () => {
    const proxy = await proxyToEngine();
    const folder = await interrupt('extract', proxy.host, () => (proxy.isFrozen = true));
    await vi.waitFor(async () => expect(await containersOf(folder, coq)).toEqual([]), 30_000);
  });
});

test("the next command reaps what a killed one left, and nothing of a live one's", async () => {
  const { docker } = await connectEngine();
  const ended = execa`true`;
  await ended;
  const tags = {
    dead: PROCESS_TAG.replace(/\d+$/, ended.pid),
    live: PROCESS_TAG,
    foreign: `0.${ended.pid}`,
  };
  const left = {};
  for (const [name, tag] of Object.entries(tags)) {
    const Labels = { ...CONTAINER_LABELS, 'coqtainer.process': tag };
    const container = await docker.createContainer({ Image: image, Cmd: ['true'], Labels });
    const folder = path.join(tmpdir(), `coqtainer-${tag}-left`);
    mkdirSync(folder);
    onTestFinished(() => Promise.allSettled([container.remove(), execa`rmdir ${folder}`]));
    left[name] = async () => [
      await container.inspect().then(Boolean, () => false),
      existsSync(folder),
    ];
  }
  await extract(source, { coq, dataset: freshPath('dataset'), files: ['A.v'] });
  expect(await left.dead()).toEqual([false, false]);
  expect(await left.live()).toEqual([true, true]);
  expect(await left.foreign()).toEqual([true, true]);
});

slowTest('two processes write one dataset, with the same project or another', async () => {
  const dataset = freshPath('dataset');
  const run = (...flags) =>
    coqtainer(['extract', source, '--coq', coq, '--dataset', dataset, ...flags]);
  const results = await Promise.all([run('--rebuild'), run('--rebuild'), run('--name', 'other')]);
  expect(results.map(({ exitCode }) => exitCode)).toEqual([0, 0, 0]);
  expect(await verify({ dataset })).toEqual({ runs: 2, repairs: 0, damage: [] });
  expect(await hashOfExports({ dataset, project: 'project' })).toBe(unbroken);
});
