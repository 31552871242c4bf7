import { readdirSync } from 'node:fs';

import { execa } from 'execa';
import { expect } from 'vitest';

import { freshPath } from './files.js';

/** Has the real opam check every manifest of a benchmark. */
export async function expectLintClean(benchmark) {
  const files = readdirSync(benchmark).filter((name) => name.endsWith('.opam'));
  const env = { OPAMROOT: freshPath('no-root'), OPAMROOTISOK: '1', OPAMCOLOR: 'never' };
  const { all, exitCode } = await execa('opam', ['lint', ...files], {
    cwd: benchmark,
    env,
    all: true,
    reject: false,
  });
  expect(files).not.toEqual([]);
  expect(all.split('\n').filter((line) => /\berror/i.test(line))).toEqual([]);
  expect(exitCode).toBe(0);
}
