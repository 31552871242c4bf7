import { setImmediate as tick } from 'node:timers/promises';

import { describe, expect, test } from 'vitest';

import { mapInOrder } from '../../src/collections/map-in-order.js';
import { ProverPool } from '../../src/judge/prover-pool.js';
import { collect } from '../support/sample-dataset.js';

describe('the pool', () => {
  function poolOf(size) {
    const [pool, log] = [new ProverPool(size), []];
    const start = async (key) => {
      if (key === 'broken') throw new Error('It does not start.');
      log.push(`start ${key}`);
      return { [Symbol.asyncDispose]: async () => log.push(`stop ${key}`) };
    };
    const run = (key, position) =>
      pool.run(
        { key, group: key[0], start: () => start(key) },
        {
          locate: async () => position,
          run: () => tick().then(() => void log.push(`${key}${position}`)),
        },
      );
    return { pool, log, run };
  }

  test('goes through a place from its end, and stays in a group', async () => {
    const { pool, log, run } = poolOf(1);
    await Promise.all([run('aa', 1), run('b', 1), run('aa', 3), run('ab', 1), run('aa', 2)]);
    await run('b', 2);
    await pool[Symbol.asyncDispose]();
    expect(log.join(', ')).toBe(
      'start aa, aa3, aa2, aa1, stop aa, start ab, ab1, stop ab, start b, b1, b2, stop b',
    );
  });

  test('gives a place a second prover only if it has work for it', async () => {
    const { log, run } = poolOf(2);
    const starts = () => log.filter((each) => each.startsWith('start'));
    await run('a', 1);
    await run('a', 2);
    expect(starts()).toEqual(['start a']);
    await Promise.all([1, 2, 3].map((position) => run('a', position)));
    expect(starts()).toEqual(['start a', 'start a']);
  });

  test('fails only the jobs of a place that does not start', async () => {
    const { run } = poolOf(1);
    const results = await Promise.allSettled([run('broken', 1), run('a', 1), run('broken', 2)]);
    expect(results.map(({ status }) => status)).toEqual(['rejected', 'fulfilled', 'rejected']);
  });
});

describe('results', () => {
  const window = { capacity: 3, weightOf: () => 1 };

  test('keep their order, and input is read only a little ahead of them', async () => {
    let read = 0;
    const items = (function* () {
      while (read < 20) yield read++;
    })();
    const leads = [];
    const slowIfEven = async (n) => (n % 2 ? n : tick(n));
    for await (const n of mapInOrder(items, slowIfEven, window)) {
      expect(n).toBe(leads.length);
      leads.push(read - n);
    }
    expect([leads.length, Math.max(...leads) <= window.capacity + 2]).toEqual([20, true]);
  });

  test('end at a failure or a signal, also while one is missing', async () => {
    const never = new Promise(() => undefined);
    const work = (n) => (n === 0 ? never : Promise.reject(new Error('broken')));
    await expect(collect(mapInOrder([0, 1], work, window))).rejects.toThrow('broken');
    const signal = AbortSignal.timeout(1);
    await expect(collect(mapInOrder([0], work, { ...window, signal }))).rejects.toThrow(/timeout/);
  });
});
