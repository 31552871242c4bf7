/** What reads the declarations: other tools' formats, the viewer and the example in Python. */
import { beforeAll, expect, test } from 'vitest';

import { extract, merge, verify, view } from '../../src/index.js';
import { clickSentence, openPage, textsOf } from '../support/browser.js';
import { coqtainer, python } from '../support/cli.js';
import { hashOfExports } from '../support/exports.js';
import { freshPath, readFiles, writeFiles } from '../support/files.js';
import { parseLines } from '../support/sample-dataset.js';

const SOURCE = {
  _CoqProject: '-Q . P\n',
  'Base.v': `Axiom todo : forall b : bool, andb b b = b.
Module Type T. End T. Module F (X : T). Lemma made : True. Proof. exact I. Qed. End F.
Module E. End E. Module M := F E.
`,
  'Use.v': `Require Import P.Base.
Lemma both (a b : bool) : andb a a = a /\\ True.
Proof.
  split.
  - (* é *) apply (@todo a).
  - exact M.made.
Qed.
Lemma flipped (a b : nat) (H : a = b) : b = a.
Proof. apply eq_sym. exact H. Qed.
`,
};
const dataset = freshPath('dataset');
beforeAll(() => extract(writeFiles(SOURCE), { coq: '8.20', dataset }));

test('--format leandojo has a corpus in which each annotated premise is found by its place', async () => {
  const out = freshPath('leandojo');
  await coqtainer(['export', '--format', 'leandojo', '--out', out, '--dataset', dataset]);
  const files = readFiles(out);
  const read = (name) => Buffer.from(files[name], 'latin1').toString();
  const corpus = parseLines(read('corpus.jsonl'));
  const theorems = JSON.parse(read('random/train.json'));
  expect(JSON.parse(read('random/test.json'))).toEqual([]);
  expect(JSON.parse(read('metadata.json'))).toMatchObject({ from_repo: { commit: null } });

  for (const [i, { imports }] of corpus.entries())
    expect(corpus.slice(0, i).map((each) => each.path)).toEqual(expect.arrayContaining(imports));
  expect(corpus.at(-1)).toMatchObject({
    path: 'Use.v',
    imports: expect.arrayContaining(['Base.v', 'Coq/Init/Logic.v']),
  });

  const both = theorems.find(({ full_name }) => full_name === 'P.Use.both');
  expect(both).toMatchObject({ file_path: 'Use.v', start: [2, 1], end: [7, 5] });
  expect(both.traced_tactics.slice(0, 2)).toMatchObject([
    { tactic: 'split.', state_after: 'a b : bool\n⊢ (a && a)%bool = a\n\na b : bool\n⊢ True' },
    {
      annotated_tactic: [
        'apply (@<a>todo</a> a).',
        [{ full_name: 'P.Base.todo', def_path: 'Base.v', def_pos: [1, 1] }],
      ],
      state_after: 'no goals',
    },
  ]);
  const annotations = theorems.flatMap(({ traced_tactics }) =>
    traced_tactics.flatMap(({ annotated_tactic }) => annotated_tactic[1]),
  );
  const found = annotations.map(({ def_path, def_pos }) =>
    corpus
      .find((each) => each.path === def_path)
      .premises.find(({ start }) => start.join() === def_pos.join()),
  );
  expect(found.map(({ full_name }) => full_name)).toEqual([
    'Coq.Init.Logic.I',
    'P.Base.todo',
    'P.Base.M.made',
    'Coq.Init.Logic.eq_sym',
  ]);
  expect(found[2].code).toBe('P.Base.M.made : True');
});

test('--format proverbot has a string for each command and an object for each step', async () => {
  const { stdout } = await coqtainer(['export', '--format', 'proverbot', '--dataset', dataset]);
  const lines = parseLines(stdout);
  const stepOf = (tactic) => lines.find((line) => line.tactic === tactic);
  const statement = 'Lemma both (a b : bool) : andb a a = a /\\ True.';
  expect(lines).toContain(statement);
  expect(lines.filter((line) => line === '"(* End of File *)"')).toHaveLength(2);
  expect(lines.at(-2)).toMatchObject({ tactic: 'Qed.', context: { fg_goals: [] } });
  expect(stepOf('exact M.made.')).toMatchObject({
    prev_tactics: [statement, 'Proof.', 'split.'],
    relevant_lemmas: [],
  });
  expect(stepOf('apply eq_sym.')).toMatchObject({
    context: {
      fg_goals: [{ hypotheses: ['H : a = b', 'a,b : nat'], goal: 'b = a' }],
      bg_goals: [],
      shelved_goals: [],
      given_up_goals: [],
    },
    relevant_lemmas: ['both : forall a : bool, bool -> (a && a)%bool = a /\\ True'],
  });
});

test("the viewer links what a functor made, shows a library's statement, and lists a proof's axioms", async () => {
  await using viewer = await view({ dataset, port: 0 });
  const page = await openPage(viewer.url);
  await page.getByRole('row').getByRole('link').first().click();
  await page.getByRole('link', { name: 'Use.v' }).click();

  await clickSentence(page, 'apply eq_sym');
  await textsOf(page.getByRole('region', { name: 'Axioms' })).toEqual([
    'The proof rests on no axiom.',
  ]);
  await page.getByRole('button', { name: 'Coq.Init.Logic.eq_sym' }).click();
  await textsOf(page.locator('.statement pre')).toEqual([
    'Coq.Init.Logic.eq_sym : forall (A : Type) (x y : A), x = y -> y = x',
  ]);

  await clickSentence(page, 'exact M.made');
  await textsOf(page.getByRole('region', { name: 'Axioms' }).getByRole('link')).toEqual([
    'P.Base.todo',
  ]);
  await page.getByRole('link', { name: 'P.Base.M.made' }).click();
  await textsOf(page.locator('.selected')).toEqual(['Module M := F E.']);
});

test('the example in Python reports the recall of BM25', async () => {
  const { stdout } = await python(['examples/premise_selection.py', '--dataset', dataset]);
  expect(stdout).toMatch(
    /^2 proofs, \d{3} lemmas\nrecall@1: 0\.\d+\nrecall@10: 0\.[5-9]\d+\nrecall@100: 1\.000$/,
  );
});

test("a merge takes the libraries' declarations along", async () => {
  const merged = freshPath('merged');
  await merge([dataset], { dataset: merged });
  expect(await verify({ dataset: merged })).toMatchObject({ damage: [] });
  expect(await hashOfExports({ dataset: merged, scope: 'all' })).toBe(
    await hashOfExports({ dataset, scope: 'all' }),
  );
});
