/** Declarations, premises, axioms, proof trees and substeps, on inputs whose answers are known. */
import { beforeAll, describe, expect, test } from 'vitest';

import { accessibleDeclarations, check, extract, polish, query } from '../../src/index.js';
import { blocksOf } from '../docs/manual.js';
import { extractAll, rowsOf } from '../support/extraction.js';
import { fixture, freshPath, readFiles } from '../support/files.js';
import { rebuiltAttempts, unjoinedNames } from '../support/premises.js';
import { expectAxiomsOfCoq } from '../support/print-assumptions.js';
import { expectSameRows } from '../support/same-rows.js';
import { collect } from '../support/sample-dataset.js';

export function checkPremises({ coq, series, core, stdlib, options }) {
  let data;
  const declaration = (name) => data.declarations.find((each) => each.name === name);
  const ownUses = (name) => data.proof(name).uses.filter((each) => each.startsWith('T.'));

  function describeFixture(name, tests) {
    describe(name, () => {
      const source = fixture(`premises/${name}`);
      beforeAll(async () => {
        data = await extractAll(source, { ...(await options()), splitTactics: true });
      });

      test('has a declaration for every premise and use', async () => {
        expect([
          data.result.status,
          ...data.result.warnings,
          ...data.files.flatMap(({ warnings }) => warnings),
        ]).toEqual(['ok']);
        expect((await unjoinedNames({ dataset: data.dataset })).unjoined).toEqual([]);
      });

      test('places each premise in its step', () => {
        const texts = readFiles(source);
        for (const { file, start, end, premises, mentions } of data.steps) {
          expect([...new Set(mentions.map((each) => each.name))]).toEqual(premises);
          for (const each of mentions)
            expect(texts[file].slice(Math.max(start, each.start), Math.min(end, each.end))).toBe(
              each.written,
            );
        }
      });
      tests(source);
    });
  }

  describeFixture('names', () => {
    const mentionsOf = (name) =>
      data
        .stepsOf(name)
        .flatMap(({ mentions }) => mentions.map((each) => [each.name, each.written]));

    test.for([
      ['an abbreviation', 'ab', 'T.Abbr.real', 'short'],
      ['par:', 'both', 'T.Miss.base', 'base'],
      ['all:', 'each', 'T.Miss.base', 'base'],
      ['Ltac2', 'two', 'T.Miss.z', 'z'],
      ['firstorder using', 'a', 'T.Using.helper', 'helper'],
      ['a lemma of the open section', 'c', 'T.Using.in_sec', 'in_sec'],
      ["a functor's parameter", 'F.d', 'T.Using.F.X.ax', 'X.ax'],
      ['the same in another functor', 'G.e', 'T.Using.G.X.ax', 'X.ax'],
      ['a parameter with the name of a later module', 'F.f', 'T.Param.F.X.ax', 'X.ax'],
    ])('has the premise of %s', ([, proof, name, written]) => {
      expect(data.proof(proof).premises).toEqual([name]);
      expect(mentionsOf(proof)).toEqual([[name, written]]);
    });

    test('tells a parameter from a module of the same name', () => {
      expect([declaration('T.Param.F.X.ax').type, declaration('T.Param.X.ax').type]).toEqual([
        'True',
        'nat',
      ]);
    });
  });

  describeFixture('uses', (source) => {
    const CLASSIC = `${stdlib}.Logic.Classical_Prop.classic`;
    const ADD_COMM = `${stdlib}.Arith.PeanoNat.Nat.add_comm`;

    test('has what automation and Ltac have used', () => {
      expect(data.proof('by_auto')).toMatchObject({
        premises: [],
        uses: expect.arrayContaining([ADD_COMM]),
      });
      expect(data.proof('by_ltac').uses).toContain(`${stdlib}.Lists.List.app_nil_r`);
    });

    test('has the axioms and admitted lemmas that a proof rests on', async () => {
      expect(
        ['middle', 'indirect', 'tainted', 'by_auto'].map((name) => data.proof(name).axioms),
      ).toEqual([[CLASSIC], [CLASSIC], ['T.Uses.todo'], []]);
      await expectAxiomsOfCoq(data.proofs, source, await options());
    });

    test("has a library's declarations, with their types and places", () => {
      expect(declaration(CLASSIC)).toMatchObject({
        kind: 'axiom',
        type: 'forall P : Prop, P \\/ ~ P',
        text: expect.stringMatching(/^Axiom classic/),
        library: `${stdlib}.Logic.Classical_Prop`,
        origin: 'library',
        file: `${stdlib}/Logic/Classical_Prop.v`,
      });
      expect(declaration(ADD_COMM)).toMatchObject({
        type: 'forall n m : nat, n + m = m + n',
        text: expect.stringMatching(/^Include /),
      });
      expect(declaration(`${core}.Init.Datatypes.nat_ind`).text).toMatch(/^Inductive nat/);
    });

    test('exports more declarations with each scope', async () => {
      const namesIn = async (scope) =>
        (await rowsOf('declarations', { dataset: data.dataset, scope })).map(({ name }) => name);
      const [project, used, all] = [
        await namesIn('project'),
        await namesIn('used'),
        await namesIn('all'),
      ];
      expect(project.map((name) => name.slice('T.Uses.'.length)).join(' ')).toBe(
        'tidy by_auto by_ltac middle todo tainted indirect tree',
      );
      const unused = `${stdlib}.Lists.List.rev_involutive`;
      expect([used.includes(CLASSIC), used.includes(unused), all.includes(unused)]).toEqual([
        true,
        false,
        true,
      ]);
    });

    test('lists no library again, not even for another dataset, and gives the same rows', async () => {
      const again = await extractAll(source, await options());
      expect(again.events.filter(({ text }) => text.startsWith('Listing'))).toEqual([]);
      expect(again.declarations).toEqual(data.declarations);
      expect(again.substeps).toEqual([]);
    });

    test('has a tree of steps', () => {
      expect(
        data.stepsOf('tree').map(({ tactic, role, parent }) => [tactic, role, parent]),
      ).toEqual([
        ['Proof.', 'structure', null],
        ['split.', 'tactic', null],
        ['-', 'structure', 1],
        ['induction n; simpl.', 'tactic', 1],
        ['+', 'structure', 3],
        ['reflexivity.', 'tactic', 3],
        ['+', 'structure', 3],
        ['now rewrite IHn.', 'tactic', 3],
        ['-', 'structure', 1],
        ['reflexivity.', 'tactic', 1],
      ]);
    });

    test('runs each part of a sentence on its own goal', () => {
      const rows = data.substeps.filter(
        ({ proof, role }) => proof === 'T.Uses.tree' && role === 'tactic',
      );
      const shown = (goals) => goals.focused.map(({ conclusion }) => conclusion);
      expect(
        rows.map(({ index, parent, tactic, before, after }) => [
          index,
          parent,
          tactic,
          shown(before),
          shown(after),
        ]),
      ).toEqual([
        [1, null, 'split.', ['n + 0 = n /\\ k = k'], ['n + 0 = n', 'k = k']],
        [3, 1, 'induction n.', ['n + 0 = n'], ['0 + 0 = 0', 'S n + 0 = S n']],
        [4, 3, 'simpl.', ['0 + 0 = 0'], ['0 = 0']],
        [5, 3, 'simpl.', ['S n + 0 = S n'], ['S (n + 0) = S n']],
        [7, 4, 'reflexivity.', ['0 = 0'], []],
        [9, 5, 'rewrite IHn.', ['S (n + 0) = S n'], ['S n = S n']],
        [10, 9, 'easy.', ['S n = S n'], []],
        [12, 1, 'reflexivity.', ['k = k'], []],
      ]);
    });

    test("has a proof's context and term", async () => {
      const proofs = await rowsOf('proofs', { dataset: data.dataset, with: ['context', 'terms'] });
      const [tainted, todo, tree] = ['tainted', 'todo', 'tree'].map((name) =>
        proofs.find((each) => each.name === `T.Uses.${name}`),
      );
      expect(tree.context).toBe(
        'Require Import Arith List Classical.\nImport ListNotations.\nSection Tree.\nVariable k : nat.',
      );
      expect([polish(tainted.term), todo.term]).toEqual(['todo 0', null]);
    });
  });

  describeFixture('kinds', (source) => {
    test.for([
      ['first', 'axiom', 'nat', 'Axiom first'],
      ['odd', 'inductive', 'nat -> Prop', 'Inductive even'],
      ['one', 'constructor', 'forall n : nat, even n -> odd (S n)', 'Inductive even'],
      ['down', 'projection', 'point -> nat', 'Record point'],
      ['point_size', 'instance', 'Size point', 'Global Instance'],
      ['point_beq', 'definition', 'point -> point -> bool', 'Scheme Equality'],
      ['origin', 'abbreviation', null, 'Notation origin'],
      ['finish', 'ltac', null, 'Ltac finish'],
      ['OfOne.not_zero', 'theorem', '0 <> One.limit', 'Module OfOne'],
      ['Both.not_zero', 'theorem', '0 <> limit', 'Include Facts'],
      ['Wrapped.positive', 'theorem', 'Wrapped.limit <> 0', 'Module Wrapped'],
      ['in_section', 'theorem', 'forall n : nat, first = n -> True', 'Lemma in_section'],
      ['bounded', 'definition', '{_ : nat | 0 = 0}', 'Program Definition'],
    ])('declares %s', ([name, kind, type, start]) => {
      const row = declaration(`T.Made.${name}`);
      expect(row).toMatchObject({
        kind,
        type,
        library: 'T.Made',
        origin: 'project',
        file: 'Made.v',
      });
      expect(row.text).toBe(readFiles(source)['Made.v'].slice(row.start, row.end));
      expect(row.text.slice(0, start.length)).toBe(start);
    });

    test('declares both a tactic and an axiom of one name', () => {
      const rows = data.declarations.filter(({ name }) => name === 'T.Made.second');
      expect(rows.map(({ kind }) => kind)).toEqual(['axiom', 'ltac']);
    });

    test('declares nothing for what does not outlive its proof', () => {
      expect(
        data.declarations.filter(({ name }) => /dropped|opaque_abstract_subproof/.test(name)),
      ).toEqual([]);
      expect(data.proof('dropped')).toMatchObject({ uses: null, axioms: null });
    });

    test('has the uses of `abstract` and of obligations', () => {
      for (const name of ['by_abstract', 'by_opaque_abstract', 'bounded_obligation_1'])
        expect(ownUses(name), name).toEqual(['T.Made.second']);
    });

    test('has the uses and axioms of a nested proof, and of the one around it', () => {
      expect([data.proof('nested'), data.proof('outer')]).toMatchObject([
        { uses: ['T.Made.second'], axioms: ['T.Made.second'] },
        { uses: ['T.Made.nested'], axioms: ['T.Made.second'] },
      ]);
      expect(declaration('T.Made.nested').text).toBe('Lemma nested : 0 = 0.');
    });

    test('has the axioms that Coq prints, through sections, functors and sealed modules', async () => {
      expect(
        ['from_sealed', 'from_wrapped', 'from_rewrapped', 'from_section'].map(
          (name) => data.proof(name).axioms,
        ),
      ).toEqual([['T.Made.first'], [], ['T.Made.first'], ['T.Made.first']]);
      const nameable = data.proofs.filter(({ name }) => declaration(name)?.visible_until === null);
      await expectAxiomsOfCoq(nameable, source, await options());
    });

    test('has the same axioms if a file is known only from its .vo', async () => {
      const alone = await extractAll(source, { ...(await options()), files: ['User.v'] });
      expect(alone.proofs).toEqual(data.proofs.filter(({ file }) => file === 'User.v'));
      expect(alone.declarations.find(({ name }) => name === 'T.Made.finish')).toMatchObject({
        origin: 'project',
        file: 'Made.v',
        line: declaration('T.Made.finish').line,
      });
    });

    test('lists what is accessible at a proof, by the function and by the query in the manual', async () => {
      const { dataset } = data;
      const [sql] = blocksOf('docs/premises.md', 'sql');
      const ownAt = async (name) => {
        const proof = data.proof(name);
        const names = (await accessibleDeclarations(proof, { dataset })).map((each) => each.name);
        const queried = await collect(
          query(sql.replace(/(?<=p\.name = ').*?(?=')/, proof.name), { dataset, scope: 'all' }),
        );
        expect(queried.map((each) => each.name).sort()).toEqual(names.toSorted());
        expect(names).toContain(`${core}.Init.Logic.eq_sym`);
        return names
          .filter((each) => each.startsWith('T.'))
          .map((each) => each.replace(/^T\.\w+\./, ''));
      };
      const [early, inFunctor, later] = [
        await ownAt('early'),
        await ownAt('Facts.not_zero'),
        await ownAt('from_functor'),
      ];
      const among = (names) =>
        [
          'Facts.B.limit',
          'Facts.not_zero',
          'Bound.limit',
          'Sealed.hidden',
          'Sealed.positive',
          'inner',
          'finish',
          'early',
        ].filter((name) => names.includes(name));
      expect([early, among(inFunctor), among(later)]).toEqual([
        [],
        ['Facts.B.limit', 'finish'],
        ['Sealed.positive', 'finish', 'early'],
      ]);
    });

    test.for([
      [
        'branches',
        '1: split. 1: destruct a. 1: reflexivity. 1: reflexivity. 1: split. 1: exact I. reflexivity.',
      ],
      ['repeated', '1: repeat apply conj. 1: exact I. 1: exact I. 1: reflexivity.'],
      ['selected', 'split. 2: intro n. 2: reflexivity. exact I.'],
      ['in_match', 'match goal with |- _ -> _ => intro; exact I end.'],
      ['in_let', 'let H := fresh in intro H; clear H. exact I.'],
      ['backtracks', 'constructor; exact I.'],
      ['default', '1: idtac. 1: split. 1: idtac... 1: idtac...'],
      ['closed_by', '1: case: b. 2: by []. 1: done.'],
      ['reordered', '1: case: b. 1,2: revgoals. by []. by [].'],
    ])('splits the tactics of %s as far as they can be', ([name, expected]) => {
      const [{ script }] = rebuiltAttempts([data.proof(name)], data.substeps);
      expect(script.split('\n').slice(1, -1).join(' ')).toBe(expected);
    });

    test('proves each lemma by its substeps', async () => {
      const attempts = rebuiltAttempts(
        data.proofs.filter(({ file }) => file === 'Parts.v'),
        data.substeps,
      );
      const judged = await collect(check(source, attempts, await options()));
      expect(judged.map(({ verdict }) => verdict)).toEqual(Array(10).fill('proved'));
    });
  });

  if (series < 820) return;
  test.for(['names', 'kinds'])('a replay of %s gives the same rows', async (name) => {
    const [recorded, replayed] = [freshPath('dataset'), freshPath('dataset')];
    const source = fixture(`premises/${name}`);
    await extract(source, { ...(await options()), dataset: recorded });
    await extract(source, {
      ...(await options()),
      dataset: replayed,
      prover: coq === '8.20' ? 'sertop' : 'coqidetop',
    });
    expect(
      (await rowsOf('files', { dataset: replayed })).flatMap(({ warnings }) => warnings),
    ).toEqual([]);
    await expectSameRows(replayed, recorded, { withTrees: false });
  });
}
