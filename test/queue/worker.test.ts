/** A worker's policy, with a real Redis and a scripted runtime. */
import { rmSync } from 'node:fs';

import { expect, test, vi } from 'vitest';

import { historyOnQueue, queueStatus, runWorker } from '../../src/index.js';
import { coqtainerInProcess } from '../support/cli.js';
import { freshPath } from '../support/files.js';
import { repository } from '../support/git.js';
import { startRedis } from '../support/redis.js';
import { useScriptedRuntime } from '../support/scripted-runtime.js';

test('a job that always fails is set aside with its reason, and the next is done', async () => {
  useScriptedRuntime();
  const { url: queue } = await startRedis();
  const [gone, kept] = [repository({ 'A.v': '' }), repository({ 'A.v': '' })];
  const options = { queue, dataset: freshPath('dataset'), coq: '8.20', batch: Infinity };
  const endings = [gone, kept].map((each) => historyOnQueue(each.folder, options));
  await vi.waitUntil(async () => (await queueStatus({ queue })).waiting === 2, 30_000);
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
  expect((await coqtainerInProcess(['status', '--queue', queue])).stdout).toMatch(
    /^set aside {2}history repo \w{8}: .* does not exist.*\n0 jobs waiting, 0 running, 1 done, 1 set aside$/,
  );
});
