import { readdirSync, rmSync } from 'node:fs';
import path from 'node:path';

import { expect, test } from 'vitest';

import { history, merge, repairsMine, repairsStats } from '../../src/index.js';
import { coqtainer } from '../support/cli.js';
import { hashOfExports } from '../support/exports.js';
import { rowsOf } from '../support/extraction.js';
import { freshPath } from '../support/files.js';
import { commit, repository } from '../support/git.js';
import { copyOfSample, SAMPLE } from '../support/sample-dataset.js';
import { useScriptedRuntime } from '../support/scripted-runtime.js';

/** A copy of the sample with every other run and every other pair of commits. */
function halfOfSample(parity) {
  const dataset = copyOfSample();
  for (const folder of ['runs', 'repairs'].map((name) => path.join(dataset, name))) {
    for (const name of readdirSync(folder).filter((_, i) => i % 2 === parity))
      rmSync(path.join(folder, name), { recursive: true });
  }
  return dataset;
}

function fourCommits() {
  const version = (n) => ({ 'A.v': `Lemma l : True. do ${n} idtac. Qed.` });
  const made = repository(version(0));
  for (const n of [1, 2, 3]) commit(made.folder, version(n));
  return made;
}

test('two halves give the whole, in any order and any number of times', async () => {
  const halves = [0, 1].map(halfOfSample);
  for (const order of [halves, halves.toReversed()]) {
    const dataset = freshPath('merged');
    for (const half of order) expect(await merge([half], { dataset })).toMatchObject({ runs: 2 });
    expect(await merge([...order, dataset], { dataset })).toEqual({
      runs: 0,
      repairs: 0,
      conflicts: [],
    });
    expect(await hashOfExports({ dataset })).toBe(await hashOfExports({ dataset: SAMPLE }));
    expect(await repairsStats({ dataset })).toEqual(await repairsStats({ dataset: SAMPLE }));
  }
});

test("the shards of a history and of its mining give one machine's export", async () => {
  useScriptedRuntime();
  const { folder, url } = fourCommits();
  const [whole, all] = [freshPath('whole'), freshPath('all')];
  await history(folder, { dataset: whole, coq: '8.20' });
  await repairsMine({ dataset: whole, verify: false });

  const rowsByShard = async (table, query, work) => {
    const datasets = [1, 2, 3].map(() => freshPath('shard'));
    for (const [i, dataset] of datasets.entries())
      await work({ dataset, shard: { index: i + 1, count: 3 } });
    expect((await merge(datasets, { dataset: all })).conflicts).toEqual([]);
    const rows = await Promise.all(datasets.map((dataset) => rowsOf(table, { dataset, ...query })));
    return rows.map(({ length }) => length);
  };
  const extracting = (options) => history(url, { ...options, coq: '8.20' });
  const mining = async (options) => {
    await merge([all], options);
    await repairsMine({ ...options, source: url, verify: false });
  };
  expect(await rowsByShard('runs', {}, extracting)).toEqual([2, 1, 1]);
  expect(await rowsByShard('repairs', { all: true }, mining)).toEqual([1, 1, 1]);
  expect(await hashOfExports({ dataset: all })).toBe(await hashOfExports({ dataset: whole }));
  const repairsIn = (dataset) => rowsOf('repairs', { dataset, all: true });
  expect(await repairsIn(all)).toEqual(await repairsIn(whole));
});

test('other data under one key is reported, and the dataset keeps its own', async () => {
  useScriptedRuntime();
  const { folder, id } = fourCommits();
  const [theirs, dataset] = [freshPath('theirs'), freshPath('ours')];
  await history(folder, { dataset: theirs, coq: '8.20' });
  await history(folder, { dataset, coq: '8.20', commits: [id], detail: 'text' });
  const before = await hashOfExports({ dataset, commit: id });

  const { exitCode, stderr } = await coqtainer(['merge', theirs, '--dataset', dataset]);
  expect(exitCode).toBe(3);
  expect(stderr).toMatch(/Conflict: .* repo, \w{12}, Coq 8.20.1 \(detail: text here, full there/);
  expect(stderr).toContain('Added 3 runs and 0 repairs');
  expect(await hashOfExports({ dataset, commit: id })).toBe(before);
});
