import { setImmediate as tick } from 'node:timers/promises';

import { describe, expect, test } from 'vitest';

import { mapInOrder } from '../../src/collections/map-in-order.js';
import { collect } from '../support/sample-dataset.js';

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
