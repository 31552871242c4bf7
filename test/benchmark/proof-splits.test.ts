import fc from 'fast-check';
import { expect, test } from 'vitest';

import { splitByDate } from '../../src/benchmark/split/by-date.js';
import { splitByPremise } from '../../src/benchmark/split/by-premise.js';

const SEEDED = { seed: 19, numRuns: 300 };

const theorems = fc
  .array(
    fc.record({
      premises: fc.array(fc.nat(30), { maxLength: 3 }),
      day: fc.integer({ min: 10, max: 20 }),
      key: fc.nat(40),
    }),
    { minLength: 1, maxLength: 40, size: 'max' },
  )
  .map((all) =>
    all.map(({ premises, day, key }, i) => ({
      name: `t${i}`,
      keys: new Set([`k${key}`]),
      firstSeen: `2024-01-${day}T00:00:00Z`,
      premises: new Set(premises.map(String)),
    })),
  );
const ratios = fc.constantFrom([0.9, 0.1], [1, 1], [0.6, 0.2, 0.2]);

test('by premise, each held-out proof has a premise that training lacks, and no part exceeds its share', () => {
  let held = 0;
  const property = fc.property(theorems, ratios, fc.integer(), (all, ratio, seed) => {
    const [fixed, free] = [all.slice(0, 2), all.slice(2)];
    const parts = splitByPremise(free, fixed, { by: 'premise', ratio, seed });
    const trained = new Set(
      all.filter((each) => !parts.has(each)).flatMap(({ premises }) => [...premises]),
    );
    for (const { premises } of parts.keys())
      expect([...premises].some((name) => !trained.has(name))).toBe(true);
    expect(parts.size).toBeLessThanOrEqual(
      2 + free.length * (1 - ratio[0] / ratio.reduce((a, b) => a + b)),
    );
    held += parts.size;
  });
  fc.assert(property, SEEDED);
  expect(held).toBeGreaterThan(SEEDED.numRuns);
});

test('by date, exactly the statements that were first seen after the cut-off are held out', () => {
  const property = fc.property(theorems, ratios, (all, ratio) => {
    const parts = splitByDate(all, all, { by: 'date', ratio, seed: 0, cutoff: '2024-01-15' });
    const old = new Set(
      all.filter(({ firstSeen }) => firstSeen < '2024-01-16').flatMap(({ keys }) => [...keys]),
    );
    expect(new Set(parts.keys())).toEqual(
      new Set(all.filter(({ keys }) => !old.has([...keys][0]))),
    );
  });
  fc.assert(property, SEEDED);
});

test('by date with no cut-off, the newest commits are held out whole, and the oldest never is', () => {
  const on = (...days) =>
    days.map((day, i) => ({ keys: new Set([i]), firstSeen: `2024-01-${day}` }));
  const heldOf = (all, ratio) =>
    [...splitByDate(all, all, { by: 'date', ratio, seed: 0 }).keys()].map((each) =>
      all.indexOf(each),
    );
  expect(heldOf(on(10, 11, 12, 12), [3, 1])).toEqual([2, 3]);
  expect(heldOf(on(10, 10, 10, 12), [1, 1])).toEqual([3]);
  expect(() => heldOf([{ keys: new Set(), firstSeen: '' }], [1, 1])).toThrow(
    'has the date of its commit',
  );
});
