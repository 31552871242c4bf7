import { beforeAll, expect, onTestFinished, test, vi } from 'vitest';

import { benchmarkAdd, history, queueStatus, repairsMine } from '../../src/index.js';
import { coqtainer } from '../support/cli.js';
import { hashOfExports } from '../support/exports.js';
import { freshPath, writeFiles } from '../support/files.js';
import { commit, repository } from '../support/git.js';
import { startRedis } from '../support/redis.js';
import { slowTest } from '../support/slow.js';

const version = (n) => ({
  'A.v': `Definition n := ${n}.\nLemma l : n = ${n}. Proof. reflexivity. Qed.`,
});
const { folder } = repository(version(0));
for (const n of [1, 2]) commit(folder, version(n));
const WAIT = { timeout: 180_000, interval: 100 };
let expected;

beforeAll(async () => {
  const dataset = freshPath('dataset');
  await history(folder, { dataset, coq: '8.20' });
  expect(await repairsMine({ dataset })).toMatchObject({ fails: 4 });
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

slowTest(
  "two workers give one machine's export, though one is killed and Redis is restarted",
  async () => {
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
        {
          job: /^history repo \w{8} to \w{8}$/,
          activity: new RegExp(`process ${doomed.child.pid}`),
        },
      ],
    });

    const survivor = startWorker(url, '--lease', '3');
    const extracted = await extracting;
    expect(JSON.parse(extracted.stdout)).toMatchObject({
      commits: Array(3).fill({ built: true }),
      failures: [],
    });

    const mining = coqtainer(['repairs', 'mine', ...flags]);
    await untilLogged(survivor, 'Taking mine');
    await restart();
    expect(await mining).toMatchObject({
      exitCode: 0,
      stderr: /Lost Redis[^]*2 pairs of commits: 4 fails/,
    });
    expect(await hashOfExports({ dataset })).toBe(expected);

    survivor.child.kill('SIGINT');
    expect(await survivor.child).toMatchObject({ exitCode: 0 });
    expect(survivor.log + extracted.stderr).not.toContain('s3cret');
  },
);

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
