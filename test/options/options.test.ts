/** One declaration must reach the library, the command line and the queue. */
import { Parser } from '@oclif/core';
import { describe, expect, test, vi } from 'vitest';

import { flagsOf, optionsFrom } from '../../src/cli/option-flags.js';
import { MAX_TIMEOUT_SECONDS } from '../../src/host/timers.js';
import {
  benchmarkAdd,
  benchmarkExtract,
  benchmarkExtractOnQueue,
  benchmarkPrepare,
  extract,
  queueStatus,
  runWorker,
} from '../../src/index.js';
import { list, location, seconds, toggle, withDefault } from '../../src/options/option.js';
import { commandLineOf, parseOptions, withPathsMapped } from '../../src/options/parse.js';
import { limitOptions } from '../../src/options/pipeline.js';
import { JOB_OPTIONS } from '../../src/queue/jobs.js';
import { freshPath, writeFiles } from '../support/files.js';
import { startRedis } from '../support/redis.js';
import { useScriptedRuntime } from '../support/scripted-runtime.js';

const GROUPS = {
  stage: {
    stepTimeout: withDefault(seconds({ description: 'For each step' }), 5),
    helpers: list({ description: 'More of them', flag: 'helper' }),
    scratch: location({ description: 'A folder' }),
    isHidden: toggle({ description: 'Only for the library', flag: false }),
  },
  limits: limitOptions,
};

describe('a declared option', () => {
  const options = {
    stepTimeout: 2.5,
    helpers: ['a', 'b'],
    scratch: 'tmp',
    memory: 2 ** 30,
    rebuild: true,
  };

  test('is parsed into its own group, with its default, and other fields are ignored', () => {
    expect(parseOptions(GROUPS, { helpers: 'a', memory: '1g', jobs: null, other: 1 })).toEqual({
      stage: { stepTimeout: 5, helpers: ['a'] },
      limits: { memory: 2 ** 30 },
    });
  });

  test('goes to the command line and back', async () => {
    const line = commandLineOf(GROUPS, { ...options, isHidden: true });
    expect(line.join(' ')).toBe(
      '--step-timeout 2.5 --helper a --helper b --scratch tmp --memory 1073741824 --rebuild',
    );
    const { flags } = await Parser.parse(line, { flags: flagsOf(GROUPS) });
    expect(optionsFrom(GROUPS, flags)).toEqual(options);
  });

  test("goes into a job, with paths that hold in a worker's folder", () => {
    const job = JSON.stringify(
      withPathsMapped(GROUPS, { ...options, host: 'mine' }, (at) => `/cwd/${at}`),
    );
    expect(JSON.parse(job)).toEqual({ ...options, scratch: '/cwd/tmp' });
  });
});

test('a job has the paths of local opam repositories mapped, and no URL', () => {
  const opamRepos = ['a=repo#main', 'b=git+repo', 'c='];
  expect(withPathsMapped(JOB_OPTIONS.history, { opamRepos }, (at) => `/cwd/${at}`)).toEqual({
    opamRepos: ['a=/cwd/repo#main', 'b=git+/cwd/repo', 'c='],
    dataset: '/cwd/dataset',
  });
});

test('a shard that does not exist is refused, since it would do nothing and succeed', async () => {
  await expect(benchmarkExtract({ shard: { index: 3, count: 2 } })).rejects.toThrow(
    'at most the count',
  );
});

test.for([
  [{ coq: 8.2 }, 'coq has a wrong value: expected a version in quotes'],
  [{ jobs: 0 }, 'jobs has a wrong value: expected a whole number from 1'],
  [{ memory: 'much' }, 'memory has a wrong value: expected a size'],
  [{ detail: 'none' }, /detail has a wrong value: .*"full"\|"text"/],
])('the library refuses %j before any work', async ([options, message]) => {
  const refusal = await extract('nowhere', options).catch((error) => error);
  expect(refusal.code).toBe('usage');
  expect(refusal.message).toMatch(message);
});

test('a time limit may be infinite', () => {
  expect(parseOptions(GROUPS, { buildTimeout: Infinity }).limits.buildTimeout).toBe(
    MAX_TIMEOUT_SECONDS,
  );
});

describe('rebuild', () => {
  async function added() {
    const runtime = useScriptedRuntime();
    const source = writeFiles({ 'A.v': 'Check 0.' });
    const at = { benchmark: freshPath('benchmark'), dataset: freshPath('dataset'), coq: '8.20' };
    await benchmarkAdd(source, at);
    return { runtime, source, at };
  }

  test.for([
    ['benchmarkAdd', benchmarkAdd],
    ['benchmarkPrepare', (_, options) => benchmarkPrepare(options)],
    [
      'benchmarkExtract',
      (_, options) => benchmarkExtract({ ...options, onSession: () => undefined }),
    ],
  ])('makes %s build once more', async ([, command]) => {
    const { runtime, source, at } = await added();
    await command(source, at);
    expect(runtime.builds).toHaveLength(1);
    await command(source, { ...at, rebuild: true });
    expect(runtime.builds).toHaveLength(2);
  });

  test('reaches a worker, which connects to its runtime once for all jobs', async () => {
    const { runtime, at } = await added();
    await benchmarkAdd(writeFiles({ 'B.v': '' }), { ...at, name: 'other' });
    const { url: queue } = await startRedis();
    const waiting = benchmarkExtractOnQueue({ ...at, queue, rebuild: true });
    await vi.waitUntil(async () => (await queueStatus({ queue })).waiting === 2, 30_000);

    Object.assign(runtime, { builds: [], connections: 0 });
    expect(await runWorker({ queue, untilEmpty: true })).toEqual({ done: 2, failed: 0 });
    expect(await waiting).toMatchObject([{ skipped: false }, { skipped: false }]);
    expect(runtime).toMatchObject({ builds: ['8.20.1', '8.20.1'], connections: 1 });
  });
});
