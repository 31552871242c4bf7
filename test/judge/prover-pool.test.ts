import { setImmediate as tick } from 'node:timers/promises';

import { expect, test } from 'vitest';

import { ProverPool } from '../../src/judge/prover-pool.js';

function poolOf(jobs, provers = jobs) {
  const [pool, log] = [new ProverPool({ jobs, provers }), []];
  let count = 0;
  const start = async (key) => {
    if (key === 'broken') throw new Error('It does not start.');
    log.push(`start ${key}`);
    const prover = {
      number: ++count,
      isSpent: async () => prover.hasGrown === true,
      [Symbol.asyncDispose]: async () => log.push(`stop ${key}`),
    };
    return prover;
  };
  /** It returns the number of the prover that has run it. */
  const run = (key, position, { work = () => tick(), ...job } = {}) =>
    pool.run(
      { key, group: key[0], start: () => start(key) },
      {
        locate: async () => position,
        run: async (prover) => {
          await work(prover);
          log.push(`${key}${position}`);
          return prover.number;
        },
        ...job,
      },
    );
  return { pool, log, run };
}

/** A job's work, which goes on until it is released. */
function held() {
  let release, onBegin;
  const released = new Promise((resolve) => (release = resolve));
  const begun = new Promise((resolve) => (onBegin = resolve));
  return { begun, release, work: () => (onBegin(), released) };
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
  const { pool, run } = poolOf(2);
  await run('a', 1);
  await run('a', 2);
  expect(pool.statistics.started).toBe(1);
  await Promise.all([1, 2, 3].map((position) => run('a', position)));
  expect(pool.statistics.started).toBe(2);
});

test('keeps more provers warm than work at once, and evicts the least recently used', async () => {
  const { log, run } = poolOf(1, 2);
  for (const key of ['a', 'b', 'a', 'c', 'a']) await run(key, 0);
  expect(log.join(', ')).toBe('start a, a0, start b, b0, a0, stop b, start c, c0, a0');
});

test('sends a job to the prover that has its subject, or else to the nearest before it', async () => {
  const { run } = poolOf(2);
  const { begun, release, work } = held();
  const first = run('a', 50, { work, subject: 'late' });
  await begun;
  const early = await run('a', 10);
  release();
  const late = await first;
  await tick();
  expect(await run('a', 50, { subject: 'late' })).toBe(late);
  expect([await run('a', 20), await run('a', 60), await run('a', 5)]).toEqual([early, late, early]);
  expect(await run('a', 70, { subject: 'problem' })).toBe(late);
  expect(await run('a', 0, { subject: 'problem', locate: undefined })).toBe(late);
});

test('a place that always has jobs starves no other, and no earlier position', async () => {
  const { log, run } = poolOf(1);
  const client = async () => {
    while (log.length < 100) await run('a', 9);
  };
  await Promise.all([client(), client(), run('b', 1), run('a', 1)]);
  expect(log.slice(0, 10)).toEqual(expect.arrayContaining(['b1', 'a1']));
});

test("a job behind a slow one soon gets another place's prover", async () => {
  const { run } = poolOf(2);
  await run('b', 1);
  const { begun, release, work } = held();
  const slow = run('a', 1, { work });
  await begun;
  expect(await run('a', 1)).toBe(3);
  release();
  await slow;
});

test('a job that was slow to locate keeps its turn among those at its position', async () => {
  const { run } = poolOf(2);
  const [locating, looping, order] = [held(), held(), []];
  const noting = (name) => ({ work: () => order.push(name) });
  const first = run('a', 1, { ...noting('first'), locate: () => locating.work().then(() => 1) });
  const second = run('a', 1, { work: looping.work, subject: 'same' });
  const third = run('a', 1, { ...noting('third'), subject: 'same' });
  await looping.begun;
  locating.release();
  await Promise.all([first, third]);
  looping.release();
  await second;
  expect(order).toEqual(['first', 'third']);
});

test('withdraws the waiting jobs of a signal', async () => {
  const { pool, log, run } = poolOf(1);
  const [{ begun, release, work }, leaving] = [held(), new AbortController()];
  const first = run('a', 1, { work });
  await begun;
  const [withdrawn, kept] = [run('b', 1, { signal: leaving.signal }), run('a', 2)];
  leaving.abort(new Error('gone'));
  await expect(withdrawn).rejects.toThrow('gone');
  expect(pool.statistics).toMatchObject({ waiting: 1, busy: 1 });
  release();
  await Promise.all([first, kept]);
  expect(log).toEqual(['start a', 'a1', 'a2']);
});

test('replaces a prover that is spent', async () => {
  const { pool, log, run } = poolOf(1);
  await run('a', 1, { work: (prover) => (prover.hasGrown = true) });
  await run('a', 2);
  expect(log).toEqual(['start a', 'a1', 'stop a', 'start a', 'a2']);
  await expect.poll(() => pool.statistics).toMatchObject({ recycled: 1, idle: 1 });
});

test('fails only the jobs of a place that does not start', async () => {
  const { run } = poolOf(1);
  const results = await Promise.allSettled([run('broken', 1), run('a', 1), run('broken', 2)]);
  expect(results.map(({ status }) => status)).toEqual(['rejected', 'fulfilled', 'rejected']);
});
