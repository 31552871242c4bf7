/** Each fixture stands for a kind of input that has broken other tools. */
import { text } from 'node:stream/consumers';

import { beforeAll, describe, expect, test } from 'vitest';

import { jsonLines, restore } from '../../src/index.js';
import { expectSpansOfCoqc } from '../support/coqc-time.js';
import { extractAll, termsIn } from '../support/extraction.js';
import { fixture, freshPath, readFiles } from '../support/files.js';

const FLAGS_COUNTS = {
  'Impredicative.v': 1,
  'TypeInType.v': 2,
  'my lib/Self.v': 2,
  'bare/NoPrelude.v': 2,
  'vendor/Ext/Dep.v': 1,
  'ViaPath.v': 2,
};

export function checkInputs(setup) {
  const { coq, series, backend, hasProbe, hasTrees, hasTerms, core, options } = setup;
  let data;

  function describeFixture(name, counts, tests) {
    describe(name, () => {
      beforeAll(async () => {
        data = await extractAll(fixture(name), await options());
      });
      test('has the sentences that coqc has, each with a kind', async () => {
        const good = data.files.filter(({ status }) => status === 'ok');
        expect(Object.fromEntries(good.map(({ file, sentences }) => [file, sentences]))).toEqual(
          counts,
        );
        await expectSpansOfCoqc(data, fixture(name), await options());
        expect(data.sentences.filter(({ kind }) => !kind)).toEqual([]);
      });
      test('has all the trees and terms that its prover can give', () => {
        // sertop 8.20's own query for terms crashes on a projection, and older ones lack flags.
        const expectedLoss = {
          'Projection.v':
            backend === 'sertop' &&
            !hasProbe &&
            coq === '8.20' &&
            /: no terms, because the prover crashed/,
          'Impredicative.v':
            backend === 'sertop' && series < 816 && /cannot take -impredicative-set/,
          'Options.v': series < 811 && /left no glob/,
          'bare/NoPrelude.v': backend === 'sertop' && series < 811 && /take -indices-matter/,
          'TypeInType.v': backend === 'sertop' && series < 811 && /cannot take -type-in-type/,
        };
        for (const { file, warnings } of data.files) {
          if (expectedLoss[file]) expect(warnings[0]).toMatch(expectedLoss[file]);
          else expect(warnings).toEqual([]);
        }
        const whole = ({ file }) => !expectedLoss[file];
        expect(data.result.backend).toBe(backend);
        expect(data.sentences.filter(whole).filter(({ ast }) => !ast === hasTrees)).toEqual([]);
        expect(
          termsIn(data.stepsWithTerms.filter(whole)).filter((term) => !term === hasTerms),
        ).toHaveLength(0);
      });
      tests();
    });
  }

  describeFixture('sentences', { 'Tricky.v': 45, 'Empty.v': 0, 'Comment.v': 0 }, () => {
    test('has the goals around a step', () => {
      const { before, after, index, line } = data
        .stepsOf('plus_O_n')
        .find(({ tactic }) => tactic === 'simpl.');
      const hypotheses = [{ names: ['n'], type: 'nat', body: null }];
      expect(before.focused).toMatchObject([{ hypotheses, conclusion: '0 + n = n' }]);
      expect(after.focused).toMatchObject([{ hypotheses, conclusion: 'n = n' }]);
      expect({ index, line }).toEqual({ index: 2, line: 23 });
    });

    test('runs the file under its own module name', () => {
      expect(data.sentence('Check Tricky.γ.')).toMatchObject({
        kind: 'VernacCheckMayEval',
        references: ['Sentences.Tricky.γ'],
        messages: [{ level: 'notice', text: 'γ\n     : nat' }],
      });
    });

    test('has the comments, and nothing that only looks like one', () => {
      expect(data.comments.map(({ file, text }) => [file, text])).toEqual([
        ['Comment.v', '(* Only a comment. *)'],
        ['Tricky.v', '(* A dot. A string holding "*) and a dot. " (* nested. *) ends here. *)'],
      ]);
    });

    test('keeps what Time measures out of the data', () => {
      expect(data.sentence('Time {').messages).toEqual([]);
    });

    if (hasTrees)
      test('places a tree by offsets into the file', () => {
        const { ast, start, end } = data.sentence('Check 0.');
        expect(ast).toContain(`(((bp ${start}) (ep ${end})))`);
      });
  });

  describeFixture('proofs', { 'Endings.v': 61 }, () => {
    test('names each proof and tells how it ends', () => {
      expect(
        data.proofs.map(({ name, status }) => `${name.replace('Proofs.Endings.', '')} ${status}`),
      ).toEqual([
        'M.closed qed',
        'transparent defined',
        'given_up admitted',
        'dropped aborted',
        'by_term qed',
        'renamed qed',
        'outer qed',
        'inner qed',
        'two_parts_obligation_1 qed',
        'two_parts_obligation_2 qed',
        'shelved qed',
        'uses_premise qed',
      ]);
      expect(data.proofs[0]).toMatchObject({
        name: 'Proofs.Endings.M.closed',
        statement: 'Lemma closed : k + 0 = k.',
        script: 'Proof. rewrite <- plus_n_O. reflexivity. Qed.',
      });
      expect(data.sentence('Goal 2 = 2.').proof).toBe('Proofs.Endings.renamed');
    });

    test('gives nested proofs their own steps and goals', () => {
      const stepsOf = (name) =>
        data
          .stepsOf(name)
          .map((step) => [step.line, step.tactic, step.before.focused[0].conclusion]);
      expect(stepsOf('outer')).toEqual([
        [16, 'Proof.', '3 = 3'],
        [18, 'reflexivity.', '3 = 3'],
      ]);
      expect(stepsOf('inner')).toEqual([
        [17, 'Proof.', '4 = 4'],
        [17, 'reflexivity.', '4 = 4'],
      ]);
    });

    test('has bodies, and shelved, background and given-up goals', () => {
      const after = (proof, tactic) =>
        data.stepsOf(proof).find((step) => step.tactic === tactic).after;
      expect(after('shelved', 'pose (m := 5).').focused[0].hypotheses).toEqual([
        { names: ['m'], type: 'nat', body: '5' },
      ]);
      expect(after('shelved', 'eexists.').shelved).toMatchObject([{ conclusion: 'nat' }]);
      expect(after('shelved', '-').background).toMatchObject([{ conclusion: 'True' }]);
      expect(after('given_up', 'admit.')).toMatchObject({
        focused: [],
        given_up: [{ conclusion: '1 = 2' }],
      });
    });

    test('has premises by their full names', () => {
      expect(data.proof('uses_premise').premises).toEqual(['Proofs.Endings.M.closed']);
      expect(data.stepsOf('uses_premise')[1].premises).toEqual(['Proofs.Endings.M.closed']);
      expect(data.proof('by_term').premises).toEqual([`${core}.Init.Logic.I`]);
    });
  });

  describeFixture('encodings', { 'Plain.v': 5, 'Bom.v': 5, 'Crlf.v': 5, 'Latin1.v': 5 }, () => {
    test.each([
      ['Plain.v', 12],
      ['Bom.v', 15],
      ['Crlf.v', 13],
      ['Latin1.v', 11],
    ])('%s starts at byte %i and reads like the others', (name, start) => {
      const rowsIn = (table, file) => data[table].filter((row) => row.file === file);
      const goalsIn = (file) =>
        rowsIn('steps', file).map(({ tactic, line, before, after }) => ({
          tactic,
          line,
          before,
          after,
        }));
      expect(rowsIn('sentences', name)[0]).toMatchObject({
        start,
        line: 2,
        references: [`${core}.Init.Datatypes.nat`],
      });
      expect(goalsIn(name)).toHaveLength(3);
      expect(goalsIn(name)).toEqual(goalsIn('Plain.v'));
      expect(rowsIn('comments', name)).toMatchObject([{ text: '(* café *)' }]);
    });

    test('is restored byte for byte', async () => {
      const folder = freshPath();
      await restore(folder, { dataset: data.dataset });
      const { _CoqProject, ...sources } = readFiles(fixture('encodings'));
      expect(readFiles(folder)).toEqual(sources);
    });
  });

  describeFixture('hard-terms', { 'Projection.v': 11, 'Deep.v': 4 }, () => {
    test('has every goal', () => {
      const conclusions = (goals) => goals.focused.map(({ conclusion }) => conclusion);
      expect(
        data.steps.map(({ before, after }) =>
          [conclusions(before), conclusions(after)].join(' to '),
        ),
      ).toEqual([
        '4000 = 4000 to 4000 = 4000',
        '4000 = 4000 to ',
        'px p = px p to px p = px p',
        'px p = px p to px p = px p',
        'px p = px p to ',
        '1 = 1 to 1 = 1',
        '1 = 1 to ',
      ]);
    });

    if (hasTerms)
      test('has the deep term, and exports it', async () => {
        const lines = await text(
          jsonLines('steps', { dataset: data.dataset, with: ['terms', 'polish'] }),
        );
        const [goal] = JSON.parse(lines.slice(0, lines.indexOf('\n'))).before.focused;
        expect(goal.polish).toBe('= 4000 4000');
        let depth = 0;
        for (let term = goal.term.args[1]; term.kind === 'app'; term = term.args[0]) depth++;
        expect(depth).toBe(4000);
      });

    if (hasProbe || (hasTerms && coq !== '8.20'))
      test('has projections', () => {
        const { term } = data.stepsWithTerms.find(({ file }) => file === 'Projection.v').before
          .focused[0];
        const head = term.kind === 'prod' ? term.body : term;
        expect(head.args[1]).toMatchObject({
          kind: 'proj',
          name: expect.stringMatching(/^\w+\.Projection\.px$/),
        });
      });
  });

  // `-ri` came with Coq 8.11.
  const flagsCounts = { ...FLAGS_COUNTS, ...(series >= 811 && { 'Options.v': 3 }) };
  describeFixture('flags', flagsCounts, () => {
    test("has each file's own folder and arguments", () => {
      expect(data.result).toMatchObject({ status: series >= 811 ? 'ok' : 'partial', files: 7 });
      expect(data.file('my lib/Self.v')).toMatchObject({
        cwd: 'my lib',
        args: ['-R', '.', 'Spaced', 'Self.v'],
      });
      expect(data.file('bare/NoPrelude.v')).toMatchObject({
        cwd: 'bare',
        library: 'Bare.NoPrelude',
      });
      expect(data.file('ViaPath.v')).toMatchObject({
        cwd: '.',
        dependencies: ['vendor/Ext/Dep.v'],
      });
    });
  });

  describeFixture('broken', { 'Good.v': 4 }, () => {
    test('accounts for every file', () => {
      expect(data.result.status).toBe('partial');
      expect(data.statuses).toEqual({
        'Good.v': 'ok',
        'Bad.v': 'failed',
        'OpenComment.v': 'failed',
        'NeedsBad.v': 'blocked',
        'Stray.v': 'not-built',
      });
      expect(data.file('NeedsBad.v').error.message).toBe('needs Bad.v, which failed');
      expect(data.file('OpenComment.v')).toMatchObject({
        sentences: 1,
        error: { line: 2, message: expect.stringContaining('Unterminated comment') },
      });
    });

    test("keeps a failed file's error, and all that came before it", () => {
      expect(data.file('Bad.v').error).toEqual({
        message: 'Unable to unify "2" with "1".',
        line: 3,
        start: 70,
        end: series >= 810 && series <= 812 ? 82 : 81,
      });
      expect(data.proofs.filter(({ file }) => file === 'Bad.v')).toMatchObject([
        { name: 'Broken.Bad.before', status: 'qed', premises: [`${core}.Init.Logic.I`] },
        { name: 'Broken.Bad.wrong', status: 'failed' },
      ]);
    });
  });
}
