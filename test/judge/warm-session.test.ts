import { expect, test } from 'vitest';

import { WarmSession } from '../../src/judge/warm-session.js';
import { CoqtainerError } from '../../src/model/errors.js';

/** Each try has the next fate: a kill before its script, a kill in its script, or none. */
async function outcomeOf(fates) {
  const inspection = { kills: 0 };
  const project = { id: {}, open: async () => ({ inspection }) };
  const warm = await WarmSession.open({ project }, 'A.v');
  const left = [...fates];
  const outcome = await warm
    .perform(async () => {
      const fate = left.shift();
      if (fate !== 'none') inspection.kills++;
      if (fate === 'before') throw new CoqtainerError('session-failed', 'refused', { hint: '' });
      return fate === 'in' ? 'crashed' : 'judged';
    })
    .catch(({ message }) => message);
  expect(left).toEqual([]);
  return outcome;
}

test.for([
  [['none'], 'judged'],
  [['in', 'none'], 'judged'],
  [['in', 'in'], 'crashed'],
  [['before', 'in', 'none'], 'judged'],
  [['in', 'before', 'in'], 'crashed'],
  [Array(5).fill('before'), 'refused'],
])('after the kills %j an attempt is %s', async ([fates, expected]) => {
  expect(await outcomeOf(fates)).toBe(expected);
});
