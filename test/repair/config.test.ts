import { readFileSync } from 'node:fs';
import path from 'node:path';

import { expect, test } from 'vitest';

import { readMineConfig } from '../../src/index.js';
import { coqtainerInProcess } from '../support/cli.js';
import { writeFiles } from '../support/files.js';

test('a config that was written is read back, from anywhere, and is never replaced', async () => {
  const cwd = writeFiles({});
  const write = () =>
    coqtainerInProcess(
      ['repairs', 'mine', '--write-config', 'in/mine.json', '--timeout', '9', '--no-verify'],
      { cwd },
    );
  expect(await write()).toMatchObject({ exitCode: 0 });
  const file = path.join(cwd, 'in/mine.json');
  expect(JSON.parse(readFileSync(file, 'utf8'))).toMatchObject({ project: null, detail: 'full' });
  expect(await readMineConfig(file)).toMatchObject({
    dataset: path.join(cwd, 'dataset'),
    timeout: 9,
    verify: false,
  });
  expect(await write()).toMatchObject({ exitCode: 2, stderr: /is there already/ });
});

test.for([
  ['{"timout": 5}', /unknown key "timout"[^]*Did you mean "timeout"\?/],
  ['{"buildTimeout": 5}', /Did you mean "build-timeout"\?/],
  ['{"cache_root": "x"}', /Next: The keys are: dataset, /],
  ['{"coq": 8.20}', /coq: expected a version in quotes/],
  ['{"memory": "much"}', /memory: expected a size/],
  ['{\n"jobs": 1,\n}', /line 3/],
  ['[]', /cannot be read/],
])('the config %s is refused', async ([text, stderr]) => {
  const cwd = writeFiles({ 'mine.json': text });
  expect(
    await coqtainerInProcess(['repairs', 'mine', '--config', 'mine.json'], { cwd }),
  ).toMatchObject({
    exitCode: 2,
    stderr,
  });
});
