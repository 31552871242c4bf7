import { cpSync, readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';

import { beforeAll, describe, expect, test } from 'vitest';

import { Dataset } from '../../src/dataset/dataset.js';
import { RepairStore } from '../../src/dataset/repair-store.js';
import { build, check, history, merge, repairsMine, repairsStats } from '../../src/index.js';
import { coqtainer } from '../support/cli.js';
import { hashOfExports } from '../support/exports.js';
import { extractAll, rowsOf } from '../support/extraction.js';
import { freshPath } from '../support/files.js';
import { git } from '../support/git.js';
import { scriptedHistory } from '../support/scripted-history.js';
import { slowDescribe, slowTest } from '../support/slow.js';

const { folder, url, ids, nameOf } = scriptedHistory();
const dataset = freshPath('dataset');
let commits, mined, repairs;
const repair = (commit, name) =>
  repairs.find((row) => row.new_commit === ids[commit] && row.name === name);

beforeAll(async () => {
  commits = await history(folder, { dataset });
  mined = await repairsMine({ dataset });
  repairs = await rowsOf('repairs', { dataset, all: true });
});

describe('the history', () => {
  test('has each commit on its own Coq, and replays only what a change reaches', () => {
    const seen = commits.map(({ commit, runs, replayed }) => [
      nameOf(commit),
      [runs[0].coq, runs[0].status, replayed],
    ]);
    expect(Object.fromEntries(seen)).toEqual({
      start: ['8.16.1', 'ok', 4],
      newCoq: ['8.20.1', 'ok', 4],
      comment: ['8.20.1', 'ok', 2],
      refactoring: ['8.20.1', 'ok', 2],
      broken: ['8.20.1', 'partial', 1],
      fixed: ['8.20.1', 'ok', 2],
      statement: ['8.20.1', 'ok', 2],
      moved: ['8.20.1', 'ok', 3],
      renamed: ['8.20.1', 'ok', 2],
      side: ['8.20.1', 'ok', 1],
      trunk: ['8.20.1', 'ok', 2],
      merge: ['8.20.1', 'ok', 0],
    });
  });

  async function expectCleanRows(name) {
    const clean = await extractAll(folder, { commit: ids[name], rebuild: true, coq: undefined });
    for (const table of ['runs', 'files', 'sentences', 'comments', 'proofs', 'steps'])
      expect(await rowsOf(table, { dataset, commit: ids[name], with: ['ast'] })).toEqual(
        clean[table],
      );
  }

  test('has the rows of a clean extraction at a merge', () => expectCleanRows('merge'));
  slowTest('has the rows of a clean extraction at a broken commit', () =>
    expectCleanRows('broken'),
  );
});

describe('mining', () => {
  test('finds exactly the repairs that were scripted', () => {
    const seen = repairs.map(
      (row) =>
        `${nameOf(row.old_commit)}..${nameOf(row.new_commit)} ${row.name ?? row.new_text} ${row.verdict} ${row.tags.slice(0, 2).join(' ')}`,
    );
    const proof = 'repair:proof repair:VernacStartTheoremProof';
    expect(seen.sort()).toEqual([
      `comment..refactoring S.Extra.one_pos passes ${proof}`,
      'fixed..statement S.Base.swap fails repair:specification repair:VernacStartTheoremProof',
      `fixed..statement S.Use.user fails ${proof}`,
      'moved..renamed Require Import S.More. fails repair:specification repair:VernacRequire',
      `moved..renamed S.More.wanderer passes ${proof}`,
      'refactoring..fixed S.Base.double fails repair:specification repair:VernacDefinition',
      `refactoring..fixed S.Base.double_succ fails ${proof}`,
      `renamed..side S.Alone.alone passes ${proof}`,
      `renamed..trunk S.More.one_pos passes ${proof}`,
      `start..newCoq S.Base.swap fails ${proof}`,
    ]);
    expect(mined).toEqual({
      pairs: 11,
      fails: 6,
      passes: 4,
      unchecked: 0,
      reused: 0,
      groups: 0,
      failures: [],
    });
  });

  test("keeps Coq's error and the goal, across a change of Coq", () => {
    const row = repair('newCoq', 'S.Base.swap');
    expect(row).toMatchObject({
      old_coq: '8.16.1',
      new_coq: '8.20.1',
      old_text: 'Lemma swap a b : a + b = b + a.\nProof. apply plus_comm. Qed.',
      new_text: 'Lemma swap a b : a + b = b + a.\nProof. apply Nat.add_comm. Qed.',
      error: { file: 'theories/Base.v', line: 12, message: /plus_comm was not found/ },
      goals: { focused: [{ conclusion: 'a + b = b + a', hypotheses: [{ names: ['a', 'b'] }] }] },
    });
    expect(row.tags).toContain('error:updated-dependency:coq');
  });

  test('follows a definition through its file, and a statement into another', () => {
    expect(repair('fixed', 'S.Base.double')).toMatchObject({
      error: { file: 'theories/Base.v', line: 11 },
      goals: { focused: [{ conclusion: 'S n + S n = S (S (n + n))' }] },
    });
    expect(repair('statement', 'S.Base.swap')).toMatchObject({
      error: { file: 'theories/Use.v', line: 5 },
      goals: { focused: [{ conclusion: 'x + y = y + x' }] },
    });
  });

  test("gives diffs that apply, after which the project's own build agrees with the verdict", async () => {
    const clone = freshPath('clone');
    git(folder, 'clone', '--quiet', url, clone);
    const apply = (diff) => {
      const file = freshPath('patch');
      writeFileSync(file, diff);
      git(clone, 'apply', file);
    };
    // One that fails in its own file, one that fails in another, and one that passes.
    const built = [
      repair('newCoq', 'S.Base.swap'),
      repair('statement', 'S.Base.swap'),
      repair('renamed', 'S.More.wanderer'),
    ];
    expect(built.map(({ verdict }) => verdict)).toEqual(['fails', 'fails', 'passes']);
    for (const row of repairs) {
      git(clone, 'checkout', '--quiet', row.new_commit);
      apply(row.break_diff);
      expect(readFileSync(path.join(clone, row.file), 'utf8')).toContain(row.old_text);
      if (built.includes(row)) {
        const { files } = await build(clone, { search: false });
        const failed = files.filter(({ status }) => status === 'failed').map(({ file }) => file);
        expect(failed).toEqual(row.verdict === 'fails' ? [row.error.file] : []);
      }
      apply(row.repair_diff);
      expect(git(clone, 'status', '--porcelain')).toBe('');
    }
  });

  test('has both commands in full, when asked', async () => {
    const query = { dataset, commit: ids.newCoq };
    const [{ old_command, new_command, goals }] = await rowsOf('repairs', {
      ...query,
      with: ['ast', 'polish'],
    });
    expect(old_command.sentences.map(({ text }) => text).slice(1)).toEqual([
      'Proof.',
      'apply plus_comm.',
      'Qed.',
    ]);
    expect(new_command.sentences[0]).toMatchObject({
      ast: /VernacStartTheoremProof/,
      goals: { focused: [{ conclusion: 'a + b = b + a' }] },
    });
    expect(goals.focused[0].polish).toBe('= + a b + b a');
    expect(repairs[0]).not.toHaveProperty('old_command');
  });

  test('names the declarations that the old text used, and that have changed or gone', () => {
    expect(repair('fixed', 'S.Base.double_succ').causes).toEqual([
      {
        name: 'S.Base.double',
        old_text: 'Definition double (n : nat) := n+n.',
        new_name: 'S.Base.double',
        new_text: 'Definition double (n : nat) := n * 2.',
      },
    ]);
    expect(repair('statement', 'S.Use.user').causes).toMatchObject([
      { name: 'S.Base.swap', new_text: /b \+ a = a \+ b/ },
    ]);
    expect(repair('newCoq', 'S.Base.swap').causes).toContainEqual({
      name: 'Coq.Arith.Plus.plus_comm',
      old_text: /Notation plus_comm/,
      new_name: null,
      new_text: null,
    });
    expect(repair('refactoring', 'S.Extra.one_pos').causes).toEqual([]);
  });

  test('does nothing twice', async () => {
    const before = await hashOfExports({ dataset });
    expect(await repairsMine({ dataset })).toEqual({ ...mined, reused: 10 });
    expect(await hashOfExports({ dataset })).toBe(before);
  });

  test("gives earlier repairs today's tags and causes, and marks a pair that it would no longer make", async () => {
    const copy = freshPath('dataset');
    cpSync(dataset, copy, { recursive: true });
    const store = new RepairStore(await Dataset.open(copy));
    for await (const pair of store.pairs({ commit: ids.newCoq })) {
      await store.describeAgain(pair, () => ({ tags: ['repair:proof'], causes: undefined }));
      const [entry] = await store.entriesOf(pair);
      await store.save(pair, { ...(await store.read(entry)), id: 'abc' });
    }

    const { stderr } = await coqtainer(['repairs', 'mine', '--dataset', copy]);
    expect(stderr.split('\n').filter((line) => /^\[\d+\/\d+\]/.test(line))).toHaveLength(11);
    const rowsWith = (filter) => rowsOf('repairs', { dataset: copy, all: true, ...filter });
    expect(await rowsWith({ without: ['outdated-pair'] })).toEqual(repairs);
    expect(await rowsWith({ tag: ['outdated-pair'] })).toMatchObject([{ id: 'abc' }]);
  });

  test('exports those that fail, and filters by tag there and in the counts', async () => {
    const exported = async (...flags) =>
      (await coqtainer(['export', 'repairs', '--dataset', dataset, ...flags], { lines: true }))
        .stdout;
    expect(await exported()).toHaveLength(6);
    expect(await exported('--all', '--tag', 'repair:proof')).toHaveLength(7);
    expect(await exported('--tag', 'proof', '--tag', '*-dependency:coq')).toHaveLength(1);
    expect(await repairsStats({ dataset, tag: ['repair:proof'] })).toMatchObject({
      total: 7,
      projects: { repo: { fails: 3, passes: 4, unchecked: 0 } },
    });
    expect(await exported('--without', 'proof', '--without', 'only-*')).toHaveLength(2);
    expect((await repairsStats({ dataset })).kinds).toEqual({
      'only-import': { fails: 1, passes: 0, unchecked: 0 },
      'same-statement': { fails: 3, passes: 4, unchecked: 0 },
      other: { fails: 2, passes: 0, unchecked: 0 },
    });
    const { stdout } = await coqtainer(['repairs', 'stats', '--dataset', dataset]);
    expect(stdout).toMatch(
      /repair:VernacDefinition +1 +0 +0\n[^]*10 repairs: 6 fails, 4 passes, 0 unchecked$/,
    );
  });
});

slowDescribe('check', () => {
  test("judges a model's repairs", async () => {
    const swap = repair('newCoq', 'S.Base.swap');
    const statement = repair('statement', 'S.Base.swap');
    const double = repair('fixed', 'S.Base.double');
    const require = repair('renamed', null);
    const cases = [
      ...[swap, statement, double, require].map((row) => [row, row.new_text, 'proved', '']),
      [swap, swap.old_text, 'failed', 'plus_comm'],
      [swap, 'Proof. ring. Qed.', 'proved', ''],
      [swap, 'Admitted.', 'rejected', 'admits'],
      [swap, 'Lemma swap : True. exact I. Qed.', 'rejected', 'The statement is neither'],
      [statement, statement.old_text, 'failed', 'theories/Use.v:5'],
      [
        double,
        'Fixpoint double n := match n with 0 => 0 | S m => S (S (double m)) end.',
        'proved',
        '',
      ],
      [double, double.old_text, 'failed', 'theories/Base.v:11'],
      [double, 'Parameter double : nat -> nat.', 'rejected', 'axiom'],
      [double, '', 'rejected', 'does not declare double'],
      [
        double,
        'Definition double := ltac:(do 1000000000 idtac; exact 0).',
        'timeout',
        'more than 2 s',
      ],
      [require, 'From S Require Import More.', 'proved', ''],
      [{ id: 'abc' }, 'auto. Qed.', 'rejected', 'has no repair abc'],
    ];
    const attempts = cases.map(([{ id }, script], i) => ({ repair: id, script, id: i }));
    const judgements = [];
    for await (const each of check(folder, attempts, { dataset, sentenceTimeout: 2 }))
      judgements.push(each);
    expect(judgements).toMatchObject(
      cases.map(([{ id, file }, , verdict, reason], i) => ({
        id: i,
        repair: id,
        file: file ?? null,
        verdict,
        reason: expect.stringContaining(reason),
        tried: file !== undefined,
      })),
    );
  });
});

describe('merge', () => {
  test("counts a fork's repair once, and prefers a verdict to none", async () => {
    const fork = freshPath('fork');
    await history(folder, {
      dataset: fork,
      name: 'a-fork',
      commits: [ids.fixed, ids.statement],
      detail: 'text',
    });
    expect(await repairsMine({ dataset: fork, verify: false })).toMatchObject({ unchecked: 2 });
    expect(await rowsOf('repairs', { dataset: fork })).toEqual([]);
    expect(await merge([dataset], { dataset: fork })).toMatchObject({ repairs: 8, conflicts: [] });
    expect(await rowsOf('repairs', { dataset: fork, all: true })).toEqual(repairs);
  });
});
