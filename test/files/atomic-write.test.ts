import { lstatSync, symlinkSync } from 'node:fs';
import { readFile } from 'node:fs/promises';

import { execa } from 'execa';
import { expect, test } from 'vitest';

import { writeOutput } from '../../src/files/atomic-write.js';
import { writeFiles } from '../support/files.js';

test('writes through a link and into a pipe, and replaces neither', async () => {
  const folder = writeFiles({ target: 'old' });
  symlinkSync('target', `${folder}/link`);
  await writeOutput(`${folder}/link`, 'new');
  expect(await readFile(`${folder}/target`, 'utf8')).toBe('new');

  await execa`mkfifo ${folder}/pipe`;
  const [piped] = await Promise.all([
    readFile(`${folder}/pipe`, 'utf8'),
    writeOutput(`${folder}/pipe`, 'rows'),
  ]);
  expect([piped, lstatSync(`${folder}/pipe`).isFIFO()]).toEqual(['rows', true]);
});
