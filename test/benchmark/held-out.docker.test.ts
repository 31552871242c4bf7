/** What an export by split has, with a history and with a fork. */
import { readFileSync } from 'node:fs';
import path from 'node:path';

import { beforeAll, describe, expect, test } from 'vitest';

import {
  benchmarkAdd,
  benchmarkSplit,
  exportAll,
  history,
  readManifest,
  readRows,
  repairsMine,
} from '../../src/index.js';
import { places } from '../support/benchmarks.js';
import { coqtainer } from '../support/cli.js';
import { fixture, freshPath, readFiles, writeFiles } from '../support/files.js';
import { commit, git, repository } from '../support/git.js';
import { collect, parseLines } from '../support/sample-dataset.js';

const coq = '8.20';
const shortNames = (rows) => rows.map(({ name, proof = name }) => proof.split('.').at(-1));
const proofsIn = async (split, options) =>
  shortNames(await collect(readRows('proofs', { ...options, split })));

async function addWithHistory(folder, name, at) {
  await benchmarkAdd(folder, { ...at, name, coq });
  await history(folder, { dataset: at.dataset, name, coq: [coq] });
}

describe('a proof that has moved to another file', () => {
  const at = places();
  let first;
  beforeAll(async () => {
    const { folder, id } = repository(readFiles(fixture('commits/moved/1')));
    commit(folder, readFiles(fixture('commits/moved/2')));
    first = id;
    await addWithHistory(folder, 'moved', at);
  });

  test.for([0, 1, 2, 3])('is exported in one split only, with the seed %i', async (seed) => {
    const { overlaps } = await benchmarkSplit({ ...at, by: 'file', ratio: [0.5, 0.5], seed });
    expect(overlaps).toMatchObject([{ name: expect.stringMatching(/moved$/), part: 'test' }]);
    expect(await proofsIn('train', at)).not.toContain('moved');
    expect(await proofsIn('test', at)).toContain('moved');
  });

  test('is in no table of training, also if only its own commit is asked for, and the export says so', async () => {
    const flags = ['--split', 'train', '--benchmark', at.benchmark, '--dataset', at.dataset];
    for (const table of ['sentences', 'steps', 'declarations']) {
      const { stdout, stderr } = await coqtainer(['export', table, ...flags]);
      expect(stdout).not.toMatch(/moved : |\.moved"|congruence/);
      expect(stderr).toMatch(new RegExp(`^Left out of train: \\d rows? of ${table}`));
    }
    expect(await proofsIn('train', { ...at, commit: first })).not.toContain('moved');
  });

  test("is counted in the card, beside the split's method and seed and the version", async () => {
    const folder = freshPath('export');
    const { files } = await exportAll(folder, at);
    expect(files.find(({ table, split }) => table === 'proofs' && split === 'train').left_out).toBe(
      1,
    );
    const card = readFileSync(path.join(folder, 'README.md'), 'utf8');
    expect(card).toContain('split by file ratio=0.5,0.5 seed=3');
    expect(card).toContain('| proofs | train | 1 |');
    expect(card).toContain(`coqtainer ${JSON.parse(readFileSync('package.json')).version}`);
  });

  test('is exported once with --distinct, from its first commit', async () => {
    const { stdout } = await coqtainer(['export', 'proofs', '--distinct', '--dataset', at.dataset]);
    expect(shortNames(parseLines(stdout)).sort()).toEqual(['a', 'b', 'moved']);
    expect(new Set(parseLines(stdout).map(({ commit: id }) => id))).toEqual(new Set([first]));
    const steps = await collect(readRows('steps', { dataset: at.dataset, distinct: true }));
    expect(shortNames(steps).filter((name) => name === 'moved')).toHaveLength(2);
  });
});

test("a fork's theorem stays out of training under another name, notation and module", async () => {
  const at = places();
  const original = writeFiles({
    'Original.v':
      'Definition twice n := n + n.\nLemma even_sum : forall n : nat, twice n = n + n. Proof. reflexivity. Qed.\n',
  });
  const fork = writeFiles({
    'Fork.v': `Definition twice n := n + n.
      Section S. Variable k : nat. Theorem renamed : eq (twice k) (Nat.add k k). Proof. trivial. Qed. End S.
      Lemma own : twice 0 = 0. Proof. reflexivity. Qed.`,
  });
  // The original is in another dataset, so only the benchmark knows its statements.
  await benchmarkAdd(original, { ...at, dataset: freshPath('other'), name: 'original', coq });
  await benchmarkAdd(fork, { ...at, name: 'fork', coq });
  await (await readManifest('original', at)).set('x-split', 'test').write();
  await (await readManifest('fork', at)).set('x-split', 'train').write();

  expect(await proofsIn('train', at)).toEqual(['own']);
  expect((await benchmarkSplit(at)).overlaps).toMatchObject([
    { project: 'original', train: { project: 'fork' } },
  ]);
});

describe('a split of single proofs', () => {
  const at = places();
  const OLD = `Lemma common n : n + 0 = n. Proof. auto. Qed.
    Lemma rare n : 0 + n = n. Proof. reflexivity. Qed.
    Lemma one : 1 + 0 = 1. Proof. apply common. Qed.
    Lemma two : 2 + 0 = 2. Proof. apply common. Qed.
    Lemma three : 3 + 0 = 3. Proof. apply common. Qed.
    Definition base := 4.
    Lemma repaired : base = 4. Proof. exact (eq_refl 4). Qed.\n`;
  const NEW = `${OLD.replace('Lemma one', 'Lemma uno').replace(':= 4', ':= 2 + 2').replace('exact (eq_refl 4)', 'trivial')}
    Lemma novel : 0 + 5 = 5. Proof. apply rare. Qed.\n`;

  beforeAll(async () => {
    const { folder } = repository({ 'A.v': OLD });
    writeFiles({ 'A.v': NEW }, folder);
    git(folder, 'commit', '--all', '--quiet', '--message', 'Later', '--date', '2023-05-01T12:00Z');
    await addWithHistory(folder, 'single', at);
    await repairsMine({ dataset: at.dataset, verify: false });
  });

  test('by premise, each test proof has a premise that no training proof names or uses', async () => {
    const { parts } = await benchmarkSplit({ ...at, by: 'premise', ratio: [7, 1] });
    const [train, held] = [
      await collect(readRows('proofs', { ...at, split: 'train' })),
      await collect(readRows('proofs', { ...at, split: 'test' })),
    ];
    expect([shortNames(held), parts.test.proofs]).toEqual([['novel'], 1]);
    expect(train.flatMap(({ premises, uses }) => [...premises, ...uses])).not.toContain(
      held[0].premises[0],
    );
    expect(shortNames(train)).toContain('rare');
  });

  test('by date, a statement is new only if no earlier commit has it under any name', async () => {
    const split = (cutoff) =>
      coqtainer([
        'benchmark',
        'split',
        '--by',
        'date',
        '--cutoff',
        cutoff,
        '--benchmark',
        at.benchmark,
        '--dataset',
        at.dataset,
      ]);
    expect((await split('2023-05-01')).stdout).toContain('No proof could be held out by date');
    expect((await split('2019-12-31')).stdout).toContain('single is held out whole');
    await split('2023-04-30');
    expect(await proofsIn('test', at)).toEqual(['novel']);
    const sentences = await collect(readRows('sentences', { ...at, split: 'test' }));
    expect(sentences.map(({ text }) => text).join(' ')).toBe(
      'Lemma novel : 0 + 5 = 5. Proof. apply rare. Qed.',
    );
    expect(await benchmarkSplit(at)).toMatchObject({ by: 'date', cutoff: '2023-04-30' });
  });

  test("a repair goes with its proof's part", async () => {
    const manifest = await readManifest('single', at);
    const [{ name }] = (await collect(readRows('proofs', at))).filter((each) =>
      each.name.endsWith('.repaired'),
    );
    await manifest.set('x-split-proofs', [['test', 'A.v', [name]]]).write();
    const repairsIn = async (split) =>
      (await collect(readRows('repairs', { ...at, split, all: true }))).map((each) => each.name);
    expect(await repairsIn('test')).toEqual([name]);
    expect(await repairsIn('train')).not.toContain(name);
  });
});
