import { expect, test } from 'vitest';

import { fileOutcomes } from '../../src/trace/outcomes.js';

const file = (name, outcome, ...dependencies) => ({
  file: name,
  path: name,
  call: outcome && { outcome },
  dependencies,
});

test('blames the file at the root of the trouble, and ends on a cycle', () => {
  const files = [
    file('Far', null, 'Near'),
    file('Near', 'failed', 'Good', 'Bad'),
    file('Bad', 'failed', 'Good'),
    file('Good', 'compiled'),
    file('X', null, 'Y'),
    file('Y', null, 'X'),
  ];
  expect(
    fileOutcomes({ files, exitCode: 2 }).map(({ status, reason }) => `${status}: ${reason}`),
  ).toEqual([
    'blocked: needs Bad, which failed',
    'blocked: needs Bad, which failed',
    'failed: coqc rejected it',
    'ok: null',
    'not-built: the build ended without compiling it',
    'not-built: the build ended without compiling it',
  ]);
});
