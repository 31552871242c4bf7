import { readFileSync } from 'node:fs';
import path from 'node:path';

import { expect } from 'vitest';

import { rowsOf } from '../support/extraction.js';

/** Each file that the project's own build compiles, with as many sentences as `coqc -time` counts. */
export async function expectFilesOf({ name }, query) {
  const expected = readFileSync(path.join(import.meta.dirname, 'expected', `${name}.tsv`), 'utf8')
    .trim()
    .split('\n')
    .slice(1)
    .map((line) => line.split('\t'))
    .map(([file, count]) => ({ file, status: 'ok', sentences: Number(count), warnings: [] }));
  const files = await rowsOf('files', query);
  expect(expected.map(({ file }) => files.find((row) => row.file === file))).toMatchObject(
    expected,
  );
}
