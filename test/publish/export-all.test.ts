import { existsSync, readFileSync } from 'node:fs';
import path from 'node:path';

import { expect, test } from 'vitest';
import { parse } from 'yaml';

import { Dataset } from '../../src/dataset/dataset.js';
import { saveOrigin } from '../../src/dataset/origin.js';
import { exportAll, readRows, writeSite } from '../../src/index.js';
import { coqtainerInProcess } from '../support/cli.js';
import { readParquet } from '../support/duckdb.js';
import { freshPath, readFiles, writeFiles } from '../support/files.js';
import {
  collect,
  copyOfSample,
  SAMPLE as dataset,
  SAMPLE_TABLES,
} from '../support/sample-dataset.js';

const benchmark = writeFiles({
  'sample.opam': 'opam-version: "2.0"\nx-split: [["train" ["Base.v"]] ["test" ["Use.v"]]]\n',
});

function cardIn(folder) {
  const [, metadata, text] = readFileSync(path.join(folder, 'README.md'), 'utf8').split(/^---$/m);
  return { ...parse(metadata), text };
}

test("writes each table by the benchmark's splits, and loses no row", async () => {
  const out = freshPath('proofs');
  await exportAll(out, { dataset, benchmark });
  const { configs } = cardIn(out);
  expect(configs.map(({ config_name }) => config_name)).toEqual(SAMPLE_TABLES);

  const steps = configs.find((config) => config.default);
  const found = {};
  for (const { split, path: file } of steps.data_files)
    found[split] = await readParquet(path.join(out, file));
  const all = await collect(readRows('steps', { dataset }));
  const of = (name) => all.filter(({ file }) => file === name);
  expect(found).toEqual({ train: of('Base.v'), test: of('Use.v'), unassigned: of('Last.v') });
});

test('the card has sources, commits, licences, environments, counts and failures', async () => {
  const [copy, out] = [copyOfSample(), freshPath('proofs')];
  const runs = await collect(readRows('runs', { dataset }));
  const opened = await Dataset.open(copy);
  await saveOrigin(opened, runs[0], {
    source: '/moved/sample.opam',
    upstream: 'https://example.com/sample.git',
    flags: [],
  });
  await saveOrigin(opened, runs[1], { source: '/home/private/sample', flags: [] });
  await exportAll(out, { dataset: copy, project: 'sample', commit: runs[0].commit });
  expect(cardIn(out).text).toContain(
    `| sample | https://example.com/sample.git | ${runs[0].commit} | MIT |`,
  );

  await exportAll(out, { dataset: copy });
  const { text } = cardIn(out);
  expect(text).toContain('| steps | 59 |');
  expect(text).toMatch(/\| 8\.20\.1 \| [\d.]+ \| debian \| \S+ \| sertop \| 4 \|/);
  expect(text).toMatch(/\| partial \| .*1 blocked, 1 failed \| Use\.v failed\. \|/);
  expect(text).not.toContain('/home/private');
});

test('with no benchmark all is in train, and the command says so', async () => {
  const cwd = writeFiles({});
  const args = [
    'export',
    'all',
    '--dataset',
    dataset,
    '--out',
    'out',
    '--format',
    'jsonl',
    '--json',
  ];
  const { stdout, stderr } = await coqtainerInProcess(args, { cwd });
  expect(stderr).toContain('All rows are in "train"');
  expect(JSON.parse(stdout).files).toContainEqual({
    table: 'repairs',
    split: 'train',
    left_out: 0,
    path: 'data/repairs/train.jsonl',
    rows: 2,
  });
});

test('replaces only what it wrote itself', async () => {
  const taken = writeFiles({ 'README.md': 'mine' });
  await expect(exportAll(taken, { dataset })).rejects.toThrow(/README\.md is there already/);
  expect(readFiles(taken)).toEqual({ 'README.md': 'mine' });

  const clone = writeFiles({ '.gitattributes': 'mine' });
  await exportAll(clone, { dataset, benchmark });
  await exportAll(clone, { dataset });
  await writeSite(clone, { dataset });
  const names = Object.keys(readFiles(clone));
  expect(names).toContain('.gitattributes');
  expect(names.filter((name) => name.startsWith('data/steps'))).toEqual([
    'data/steps/train.parquet',
  ]);
});

test('a failure leaves nothing, and an earlier export as it was', async () => {
  const out = freshPath('proofs');
  await expect(exportAll(out, { dataset, project: 'other' })).rejects.toThrow(/No run/);
  expect(existsSync(out)).toBe(false);

  await exportAll(out, { dataset });
  const before = readFiles(out);
  await expect(exportAll(out, { dataset, project: 'other' })).rejects.toThrow(/No run/);
  await expect(exportAll(out, { dataset, benchmark: out })).rejects.toThrow(/has no project/);
  expect(readFiles(out)).toEqual(before);
});

test('the card of one split tells only of its files', async () => {
  const out = freshPath('proofs');
  await exportAll(out, { dataset, benchmark, split: 'test' });
  expect(cardIn(out).text).toContain('| partial | 1 failed |');
});
