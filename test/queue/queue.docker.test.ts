import { rmSync } from 'node:fs';

import { beforeAll, expect, onTestFinished, test, vi } from 'vitest';

import {
  benchmarkAdd,
  history,
  historyOnQueue,
  merge,
  queueStatus,
  repairsMine,
  runWorker,
} from '../../src/index.js';
import { coqtainer } from '../support/cli.js';
import { hashOfExports } from '../support/exports.js';
import { rowsOf } from '../support/extraction.js';
import { freshPath, writeFiles } from '../support/files.js';
import { commit, repository } from '../support/git.js';
import { startRedis } from '../support/redis.js';

const version = (n) => ({
  'A.v': `Definition n := ${n}.\nLemma l : n = ${n}. Proof. reflexivity. Qed.`,
});
const { folder } = repository(version(0));
for (const n of [1, 2, 3]) commit(folder, version(n));
const WAIT = { timeout: 180_000, interval: 100 };
let expected;

beforeAll(async () => {
  const dataset = freshPath('dataset');
  await history(folder, { dataset, coq: '8.20' });
  expect(await repairsMine({ dataset })).toMatchObject({ fails: 6 });
  expected = await hashOfExports({ dataset });
});

function startWorker(queue, ...flags) {
  const child = coqtainer(['worker', '--queue', queue, ...flags]);
  const worker = { child, log: '' };
  child.stderr.on('data', (chunk) => (worker.log += chunk));
  onTestFinished(async () => {
    child.kill('SIGKILL');
    await child;
  });
  return worker;
}

const untilLogged = (worker, text) => vi.waitUntil(() => worker.log.includes(text), WAIT);

test("two workers give one machine's export, though one is killed and Redis is restarted", async () => {
  const { url, restart } = await startRedis();
  const dataset = freshPath('dataset');
  const flags = ['--dataset', dataset, '--queue', url, '--batch', '2', '--json'];
  const doomed = startWorker(url, '--lease', '3');
  const extracting = coqtainer(['history', folder, '--coq', '8.20', ...flags]);
  await untilLogged(doomed, 'Compiling');
  doomed.child.kill('SIGKILL');
  expect(await queueStatus({ queue: url })).toMatchObject({
    waiting: 1,
    running: [
      { job: /^history repo \w{8} to \w{8}$/, activity: new RegExp(`process ${doomed.child.pid}`) },
    ],
  });

  const survivor = startWorker(url, '--lease', '3');
  const extracted = await extracting;
  expect(JSON.parse(extracted.stdout)).toMatchObject({
    commits: Array(4).fill({ built: true }),
    failures: [],
  });

  const mining = coqtainer(['repairs', 'mine', ...flags]);
  await untilLogged(survivor, 'Taking mine');
  await restart();
  expect(await mining).toMatchObject({
    exitCode: 0,
    stderr: /Lost Redis[^]*3 pairs of commits: 6 fails/,
  });
  expect(await hashOfExports({ dataset })).toBe(expected);

  survivor.child.kill('SIGINT');
  expect(await survivor.child).toMatchObject({ exitCode: 0 });
  expect(survivor.log + extracted.stderr).not.toContain('s3cret');
});

test("the merge of three shards is one machine's export", async () => {
  const all = freshPath('all');
  const inShards = async (args, prepare) => {
    const shards = [0, 1, 2].map(() => freshPath('shard'));
    for (const [i, dataset] of shards.entries()) {
      await prepare?.(dataset);
      const run = await coqtainer([...args, '--dataset', dataset, '--shard', `${i + 1}/3`]);
      expect(run).toMatchObject({ exitCode: 0 });
    }
    return (table) =>
      Promise.all(
        shards.map(async (dataset) => {
          expect((await merge([dataset], { dataset: all })).conflicts).toEqual([]);
          return (await rowsOf(table, { dataset })).length;
        }),
      );
  };
  expect(await (await inShards(['history', folder, '--coq', '8.20']))('runs')).toEqual([2, 1, 1]);
  const mergeMined = await inShards(['repairs', 'mine'], (dataset) => merge([all], { dataset }));
  expect(await mergeMined('repairs')).toEqual([2, 2, 2]);
  expect(await hashOfExports({ dataset: all })).toBe(expected);
});

test('a job that always fails is set aside with its reason, and the next is done', async () => {
  const { url: queue } = await startRedis();
  const [gone, kept] = [repository(version(0)), repository(version(0))];
  const options = { queue, dataset: freshPath('dataset'), coq: '8.20' };
  const endings = [gone, kept].map((each) => historyOnQueue(each.folder, options));
  await vi.waitUntil(async () => (await queueStatus({ queue })).waiting === 2, WAIT);
  rmSync(gone.folder, { recursive: true });

  // One that cannot write takes no job, and so uses up no attempt.
  const unwritable = `${kept.folder}/A.v/dataset`;
  await expect(runWorker({ queue, untilEmpty: true, dataset: unwritable })).rejects.toThrow(
    'Could not make a dataset',
  );
  expect(await runWorker({ queue, untilEmpty: true })).toEqual({ done: 1, failed: 3 });
  expect(await Promise.all(endings)).toMatchObject([
    { commits: [], failures: [{ error: /was set aside: .* does not exist/ }] },
    { commits: [{ built: true }], failures: [] },
  ]);
  expect((await coqtainer(['status', '--queue', queue])).stdout).toMatch(
    /^set aside {2}history repo \w{8}: .* does not exist.*\n0 jobs waiting, 0 running, 1 done, 1 set aside$/,
  );
});

test('a worker that is stopped gives its job back, and the next writes to its own dataset', async () => {
  const { url, stop } = await startRedis();
  const at = { benchmark: freshPath('benchmark'), dataset: freshPath('dataset') };
  await benchmarkAdd(writeFiles(version(0)), { ...at, coq: '8.20' });
  const [unused, own] = [freshPath('unused'), freshPath('own')];
  const extracting = coqtainer([
    'benchmark',
    'extract',
    '--benchmark',
    at.benchmark,
    '--dataset',
    unused,
    '--queue',
    url,
  ]);
  const first = startWorker(url);
  await untilLogged(first, 'Taking extract project');
  first.child.kill('SIGTERM');
  expect(await first.child).toMatchObject({ exitCode: 0, stderr: /0 jobs done, 0 failed/ });
  expect(await queueStatus({ queue: url })).toMatchObject({ waiting: 1, running: [] });

  const second = startWorker(url, '--dataset', own);
  expect(await extracting).toMatchObject({ exitCode: 0, stdout: /1 project, 1 ok/ });
  expect(await hashOfExports({ dataset: own })).toBe(await hashOfExports(at));
  await stop();
  await untilLogged(second, 'Lost Redis');
  second.child.kill('SIGINT');
  expect(await second.child).toMatchObject({ exitCode: 0 });
});

test('a worker whose job Redis has lost gives it up, and does not run it beside another', async () => {
  const { url, restart } = await startRedis();
  const flags = ['--coq', '8.20', '--max-commits', '1', '--build', 'coqc A.v; sleep 600'];
  const waiting = coqtainer([
    'history',
    folder,
    ...flags,
    '--dataset',
    freshPath('dataset'),
    '--queue',
    url,
  ]);
  onTestFinished(() => void waiting.kill('SIGKILL'));
  const worker = startWorker(url, '--lease', '2');
  await untilLogged(worker, 'Compiling');
  await restart();
  await vi.waitFor(() => expect(worker.log.match(/Taking history/g)).toHaveLength(2), WAIT);
});
