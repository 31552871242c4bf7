import { afterEach, beforeEach, expect, test, vi } from 'vitest';

import { Deadline } from '../../src/session/deadline.js';

beforeEach(() => void vi.useFakeTimers());
afterEach(() => void vi.useRealTimers());

/** Whether each of some requests, taking so many seconds, ends in time. */
async function outcomes(deadline, ...durations) {
  const results = [];
  for (const seconds of durations) {
    const result = deadline.waitFor(new Promise((done) => setTimeout(done, seconds * 1000)));
    await vi.advanceTimersByTimeAsync(seconds * 1000);
    results.push(await result);
  }
  return results;
}

test("adds up a call's requests", async () => {
  const deadline = new Deadline(5, []);
  expect(await outcomes(deadline, 3, 3)).toEqual([true, false]);
  expect(() => deadline.throwIfOver()).toThrow('more than 5 s');
});

test('gives each request of an untimed call ten minutes', async () => {
  const deadline = new Deadline(5, []).untimed();
  expect(await outcomes(deadline, 599, 599, 601)).toEqual([true, true, false]);
  expect(() => deadline.throwIfOver()).toThrow('more than 600 s');
});
