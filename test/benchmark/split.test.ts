import { readFileSync } from 'node:fs';

import fc from 'fast-check';
import { describe, expect, test } from 'vitest';

import { assign } from '../../src/benchmark/split/assign.js';
import { writeRecord } from '../../src/dataset/split/check-record.js';
import { statementKey } from '../../src/dataset/split/statement-key.js';
import { benchmarkSplit, Manifest } from '../../src/index.js';
import { partFinder, PARTS } from '../../src/model/parts.js';
import { coqtainerInProcess } from '../support/cli.js';
import { readFiles, writeFiles } from '../support/files.js';

const SEEDED = { seed: 6, numRuns: 200 };

const checked = (name, i, more = {}) => ({
  file: `F${i}.v`,
  ok: true,
  library: `${name}.F${i}`,
  dependencies: [],
  requires: [],
  statements: [],
  ...more,
});

/** Projects whose files need earlier files, of their own and of earlier projects. */
const benchmarks = fc
  .array(fc.array(fc.array(fc.nat(), { maxLength: 3 }), { minLength: 1, maxLength: 12 }), {
    minLength: 1,
    maxLength: 6,
  })
  .map((projects) => {
    const earlier = [];
    return projects.map((picksByFile, p) => {
      const name = `p${p}`;
      const files = picksByFile.map((picks, i) => {
        const needs =
          earlier.length > 0 ? picks.map((pick) => earlier.at(-1 - (pick % earlier.length))) : [];
        earlier.push([name, i]);
        return checked(name, i, {
          needs,
          dependencies: needs.filter(([of]) => of === name).map(([, n]) => `F${n}.v`),
          requires: needs.filter(([of]) => of !== name).map(([of, n]) => [of, `F${n}`]),
        });
      });
      return { name, isPrepared: true, files, split: undefined };
    });
  });

const recipes = (...methods) =>
  fc.record({
    by: fc.constantFrom(...methods),
    ratio: fc.constantFrom([0.9, 0.1], [1, 1], [0.8, 0.1, 0.1], [1, 0]),
    seed: fc.integer(),
  });
const anyRecipe = recipes('project', 'file', 'dependency');

function placed(members, recipe) {
  const { splits } = assign(members, [], recipe);
  return members.map((member) => ({ ...member, ...splits.get(member.name) }));
}

function expectNoLeak(members) {
  const level = (name, file) =>
    PARTS.indexOf(partFinder(members.find((m) => m.name === name).split)(file));
  for (const { name, files } of members) {
    for (const { file, needs } of files)
      for (const [of, n] of needs)
        expect(level(of, `F${n}.v`)).toBeLessThanOrEqual(level(name, file));
  }
}

describe('for any benchmark, ratio and seed', () => {
  test('each file is in one part, and only in a part that has a share', () => {
    const property = fc.property(benchmarks, anyRecipe, (members, recipe) => {
      const allowed =
        recipe.ratio.length === 3 ? PARTS : ['train', ...(recipe.ratio[1] ? ['test'] : [])];
      for (const { files, split } of placed(members, recipe)) {
        const lists = typeof split === 'string' ? [[split, files.map(({ file }) => file)]] : split;
        expect(lists.flatMap(([, some]) => some).sort()).toEqual(
          files.map(({ file }) => file).sort(),
        );
        for (const [part, some] of lists) if (some.length > 0) expect(allowed).toContain(part);
      }
    });
    fc.assert(property, SEEDED);
  });

  test('by dependency, no file needs one of a later part, also after a project is added', () => {
    const property = fc.property(benchmarks, recipes('dependency'), (members, recipe) => {
      expectNoLeak(placed(members, recipe));
      expectNoLeak(placed([...placed(members.slice(0, -1), recipe), members.at(-1)], recipe));
      expectNoLeak(placed([members[0], ...placed(members.slice(1), recipe)], recipe));
    });
    fc.assert(property, SEEDED);
  });

  test('the files of a project are shared out as the ratio says, to within two', () => {
    const property = fc.property(benchmarks, recipes('file', 'dependency'), ([member], recipe) => {
      const [{ split }] = placed([member], recipe);
      const due =
        (member.files.length * recipe.ratio.at(-1)) / recipe.ratio.reduce((a, b) => a + b);
      const count = Object.fromEntries(split).test.length;
      expect(Math.abs(count - due)).toBeLessThan(2);
      if (member.files.length > 2) expect(count > 0).toBe(due > 0);
    });
    fc.assert(property, SEEDED);
  });

  test('by project, no part is empty if there are projects enough', () => {
    const property = fc.property(benchmarks, recipes('project'), (members, recipe) => {
      const parts = new Set(placed(members, recipe).map(({ split }) => split));
      if (members.length > 2) expect(parts.size).toBe(recipe.ratio.filter(Boolean).length);
      else expect(parts).toContain('train');
    });
    fc.assert(property, SEEDED);
  });

  test('adding a project moves no other, and splitting again changes nothing', async () => {
    const property = fc.asyncProperty(benchmarks, anyRecipe, async (members, recipe) => {
      const benchmark = await saved(members);
      await benchmarkSplit({ benchmark, ...recipe });
      const before = readFiles(benchmark);
      await benchmarkSplit({ benchmark, ...recipe });
      expect(readFiles(benchmark)).toEqual(before);

      await saved([{ name: 'new', files: [checked('new', 0)] }], benchmark);
      expect(await benchmarkSplit({ benchmark })).toMatchObject({
        ...recipe,
        leaks: [],
        problems: [],
      });
      const after = readFiles(benchmark);
      for (const { name } of members) expect(after[`${name}.opam`]).toBe(before[`${name}.opam`]);
      expect(after['new.opam']).toContain('x-split:');
    });
    await fc.assert(property, { ...SEEDED, numRuns: 40 });
  });
});

test('by project, many projects follow the ratio, and the seed alone decides which', () => {
  const members = Array.from({ length: 2000 }, (_, i) => ({ name: `p${i}`, files: [] }));
  const tested = (seed, some = members) =>
    [...assign(some, [], { by: 'project', ratio: [0.9, 0.1], seed }).splits]
      .filter(([, { split }]) => split === 'test')
      .sort();
  expect(tested(0).length / 2000).toBeCloseTo(0.1, 1);
  expect(tested(0, members.toReversed())).toEqual(tested(0));
  expect(tested(1)).not.toEqual(tested(0));
});

test("writes Proverbot9001's and CoqGym's files, keeps parts set by hand, and reports overlaps", async () => {
  const files = (name) => [
    checked(name, 0, { statements: [[`${name}.l`, 'same']] }),
    checked(name, 1, { ok: false }),
  ];
  const benchmark = await saved([
    {
      name: 'a',
      files: files('a'),
      text: 'x-split: "train" x-coq: "8.20.1" build: [make "-j" jobs]',
    },
    { name: 'b', files: files('b'), text: 'x-split: "test" build: [["./configure"] [make "all"]]' },
  ]);
  const { overlaps } = await benchmarkSplit({ benchmark, by: 'file', seed: 3 });
  const json = (name) => JSON.parse(readFileSync(`${benchmark}/${name}`, 'utf8'));
  expect(json('benchmark_splits.json')).toEqual([
    { project_name: 'a', train_files: ['F0.v'], test_files: [], switch: 'coq-8.20' },
    {
      project_name: 'b',
      train_files: [],
      test_files: ['F0.v'],
      build_command: './configure && make all',
    },
  ]);
  expect(json('projs_split.json')).toEqual({
    projs_train: ['a'],
    projs_valid: [],
    projs_test: ['b'],
  });
  const train = { project: 'a', file: 'F0.v', name: 'a.l' };
  expect(overlaps).toEqual([{ project: 'b', file: 'F0.v', name: 'b.l', part: 'test', train }]);
});

test('reports a leak that parts set by hand force, and goes on past projects that it cannot place', async () => {
  const benchmark = await saved([
    { name: 'lib', files: [checked('lib', 0)], text: 'x-split: "test"' },
    {
      name: 'user',
      files: [checked('user', 0, { requires: [[null, 'lib.F0']] })],
      text: 'x-split: "train"',
    },
  ]);
  writeFiles({ 'broken.opam': 'build: [', 'new.opam': '' }, benchmark);
  const { exitCode, stdout } = await coqtainerInProcess(
    ['benchmark', 'split', '--by', 'dependency'],
    {
      cwd: benchmark,
    },
  );
  expect(exitCode).toBe(3);
  expect(stdout).toContain('user F0.v needs lib F0.v');
  expect(stdout).toContain('broken: broken.opam, line 1');
  expect(stdout).toContain('new: It must be prepared');
});

test.each(['0.9', '0.9,x', '0,0', '-1,2', '1,1,1,1', '0.9,'])(
  'refuses the ratio %s',
  async (ratio) => {
    const cwd = writeFiles({ 'p.opam': '' });
    const { exitCode, stderr } = await coqtainerInProcess(
      ['benchmark', 'split', `--ratio=${ratio}`],
      {
        cwd,
      },
    );
    expect([exitCode, stderr]).toEqual([2, expect.stringContaining('0.9,0.1')]);
    expect(readFiles(cwd)).toEqual({ 'p.opam': '' });
  },
);

test('takes statements for the same whatever their keyword, name, comments and spacing', () => {
  const key = statementKey('Lemma a : forall n, n+0 = n.');
  expect(statementKey("#[local] Theorem b':forall n,(* why *)\n n + 0=n.")).toBe(key);
  expect(statementKey('Goal forall n, n + 0 = n.')).toBe(key);
  expect(statementKey('Lemma a : forall n, n + 1 = n.')).not.toBe(key);
  expect(statementKey('Fact a : f "x".')).not.toBe(statementKey('Fact a : f "y".'));
  expect(statementKey('Next Obligation.')).toBeUndefined();
});

async function saved(members, folder = writeFiles({})) {
  for (const { name, files, text = '' } of members) {
    const manifest = Manifest.parse(`${folder}/${name}.opam`, text);
    await manifest.write();
    await writeRecord(manifest, { status: 'ok', error: null, run: null, files });
  }
  return folder;
}
