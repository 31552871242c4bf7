import { cpSync, mkdirSync, readdirSync, rmSync } from 'node:fs';
import path from 'node:path';

import { execaSync } from 'execa';
import { expect, test } from 'vitest';

import { benchmarkAdd, benchmarkExtract } from '../../src/index.js';
import { connectEngine } from '../../src/runtime/docker/connect.js';
import { hashOfExports } from '../support/exports.js';
import { freshPath } from '../support/files.js';
import { expectLintClean } from '../support/opam-lint.js';
import { download, PROJECTS } from './download.js';
import { expectFilesOf } from './expected.js';

const NINE = PROJECTS.filter(({ coq }) => coq === '8.20');
const at = { benchmark: freshPath('benchmark'), dataset: freshPath('dataset') };
const reports = [];

test.for(NINE)('$name is added with no hint but its Coq', async (project) => {
  const report = await benchmarkAdd(await download(project), { ...at, coq: '8.20' });
  reports.push(report);
  expect(report).toMatchObject({ status: 'ok', error: null });
  await expectFilesOf(project, { dataset: at.dataset, project: report.project });
});

test('opam accepts their files', () => expectLintClean(at.benchmark));

test('a copy of the folder alone gives the same data, from new builds', async () => {
  const copy = { benchmark: freshPath('copy'), dataset: freshPath('dataset') };
  cpSync(at.benchmark, copy.benchmark, { recursive: true });
  rmSync(at.benchmark, { recursive: true });
  const engine = await connectEngine();
  for (const { file } of reports) {
    for (const volume of await engine.trees.find({ origin: `${file} with Coq 8.20.1` }))
      await engine.trees.removeIfIdle(volume);
  }

  const again = await benchmarkExtract(copy);
  expect(again).toMatchObject(NINE.map(() => ({ status: 'ok', skipped: false })));
  expect(await hashOfExports(copy, ['ast'])).toBe(await hashOfExports(at, ['ast']));
});

test('math-classes gets bignums without its opam file', async () => {
  const project = NINE.find(({ name }) => name === 'math-classes');
  const folder = freshPath('bare-math-classes');
  mkdirSync(folder);
  execaSync('tar', ['-xf', await download(project), '-C', folder, '--strip-components=1']);
  for (const name of readdirSync(folder).filter((each) => each.endsWith('opam')))
    rmSync(path.join(folder, name));

  const options = { benchmark: freshPath('benchmark'), dataset: at.dataset, coq: '8.20' };
  const report = await benchmarkAdd(folder, options);
  expect(report).toMatchObject({ status: 'ok', inferred: [{ package: 'coq-bignums' }] });
  await expectFilesOf(project, { dataset: at.dataset, project: report.project });
});
