import { readFileSync } from 'node:fs';

import { expect, test } from 'vitest';

import { score } from '../../src/index.js';
import { coqtainerInProcess } from '../support/cli.js';
import { writeFiles } from '../support/files.js';
import { jsonLinesOf } from '../support/judge.js';

/** A letter for each attempt: proved, failed or not tried. */
const attemptsAt = (subject, letters) =>
  [...letters].map((letter) => ({
    ...subject,
    verdict: { p: 'proved', f: 'failed', n: 'rejected' }[letter],
    tried: letter !== 'n',
  }));

const VERDICTS = [
  ...attemptsAt({ project: 'a', file: 'A.v', name: 'x', start: 0 }, 'pf'),
  ...attemptsAt({ project: 'a', file: 'A.v', name: 'P.A.x', start: 0 }, 'ff'),
  ...attemptsAt({ project: 'a', file: 'A.v', name: 'x', start: 9 }, 'ffff'),
  ...attemptsAt({ project: 'b', problem: '12', file: null }, 'ppfn'),
  ...attemptsAt({ project: 'b', repair: '34' }, 'n'),
  ...attemptsAt({ file: null, name: null }, 'n'),
];

test('pass@k is the mean over problems of the chance that k attempts include a proof', async () => {
  const warnings = [];
  const result = await score(VERDICTS, {
    k: [1, 2, 4, 5],
    onProgress: ({ text }) => warnings.push(text),
  });
  expect(result).toMatchObject({
    problems: 4,
    attempts: 14,
    verdicts: { proved: 3, failed: 8, timeout: 0, rejected: 0, not_tried: 3 },
    pass_at: {
      1: (1 / 4 + 1 / 2) / 4,
      2: expect.closeTo((1 / 2 + 5 / 6) / 4, 10),
      4: 0.5,
      5: null,
    },
    projects: { a: { problems: 2, pass_at: { 2: 0.25 } }, b: { problems: 2, attempts: 5 } },
  });
  expect(warnings).toEqual([
    'pass@5 is unknown, because of 3 problems with fewer than 5 attempts.',
  ]);
});

test('it stays exact where binomial coefficients would overflow', async () => {
  const verdicts = attemptsAt({ name: 'x' }, 'p'.padEnd(5000, 'f'));
  expect((await score(verdicts, { k: 2500 })).pass_at[2500]).toBeCloseTo(0.5, 10);
});

test('the command prints a table, and says what is wrong with its input', async () => {
  const cwd = writeFiles({
    good: jsonLinesOf(VERDICTS),
    bad: '{"verdict": "proved"}\n{"script": ""}',
  });
  const run = (...args) => coqtainerInProcess(['score', ...args], { cwd });
  expect((await run('good', '--k', '1,5')).stdout.split('\n')).toEqual([
    'project  problems  attempts  proved  failed  timeout  rejected  not tried  pass@1  pass@5',
    'a        2         8         1       7       0        0         0          12.5%   -',
    'b        2         5         2       1       0        0         2          25.0%   -',
    'all      4         14        3       8       0        0         3          18.8%   -',
  ]);
  expect(await run('bad')).toMatchObject({ exitCode: 2, stderr: /Line 2 is no verdict: verdict:/ });
  expect(await run('good', '--k', '0')).toMatchObject({
    exitCode: 2,
    stderr: /whole number from 1/,
  });
  expect(await run('.')).toMatchObject({ exitCode: 2, stderr: /is a folder/ });
});

test.for(['notes', 'notes\n', '{"verdict":"proved","attempt":"0"}\n'])(
  '`check --out` leaves a file with %j alone',
  async (out) => {
    const cwd = writeFiles({ attempts: '{"problem": "Goal True.", "script": ""}', out });
    expect(await coqtainerInProcess(['check', 'attempts', '--out', 'out'], { cwd })).toMatchObject({
      exitCode: 2,
      stderr: /Line 1 of out is not the verdict on attempt 1/,
    });
    expect(readFileSync(`${cwd}/out`, 'utf8')).toBe(out);
  },
);
