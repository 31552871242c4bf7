/** Inputs on which a prover can go another way than coqc did. */
import { beforeAll, expect, test } from 'vitest';

import { check, openProject } from '../../src/index.js';
import { extractAll } from '../support/extraction.js';
import { fixture, readFiles, writeFiles } from '../support/files.js';

/** These all bind `.` to `T`, so one build serves them. */
function joinInputs(names) {
  return writeFiles(Object.assign(...names.map((name) => readFiles(fixture(`replay/${name}`)))));
}

/** The fixture's plugin is for Rocq 9, and Coq finds plugins through findlib only from 8.16. */
function pluginFor(series) {
  const files = Object.entries(readFiles(fixture('replay/late-stdout')));
  const adapt = (text) => {
    if (series >= 816) return series < 900 ? text.replace('rocq-runtime', 'coq-core') : text;
    return text.replace('"noisy.plugin"', '"noisy_plugin"').replace('src/META.noisy', '');
  };
  return writeFiles(Object.fromEntries(files.map(([path, text]) => [path, adapt(text)])));
}

async function verdictsOn(source, attempts, options) {
  const verdicts = [];
  for await (const { name, verdict } of check(source, attempts, options))
    verdicts.push(`${name} ${verdict}`);
  return verdicts;
}

export function checkLikeCoqc(setup) {
  const { series, backend: prover, hasSerapi, hasProbe } = setup;
  const hasLtac2 = series >= 811;
  // Only the probe makes the workers of `par:` start under sertop, and on 8.14 they die anyway.
  const runsPar = prover !== 'sertop' || (hasProbe && series !== 814);
  const together = joinInputs(
    ['reset-initial', 'past-error', runsPar ? 'par' : [], hasLtac2 ? 'ltac2-let' : []].flat(),
  );
  // coqc 8.9 accepts `Set Diffs`.
  const errors = [
    ['Back.v', 'Back 2.', 'T.Back.b', 'Navigation commands forbidden'],
    ...(series >= 810 ? [['Print.v', 'Set Diffs "on".', 'T.Print.a', 'Enabling Diffs']] : []),
  ];
  const isLive = prover !== 'recorder';
  let data, options;
  beforeAll(async () => {
    options = { ...(await setup.options()), search: false };
    data = await extractAll(together, { ...options, rebuild: !isLive });
  });

  const goalAfter = (tactic) => data.steps.find((step) => step.tactic === tactic).after.focused[0];

  if (runsPar)
    test('runs `par:`', () => {
      expect(goalAfter('pose proof both as H.').hypotheses).toMatchObject([
        { type: 'forall a : nat, a = a /\\ a = a' },
      ]);
      expect(goalAfter('cbv.').conclusion).toBe('(tt, tt) = (tt, tt)');
      for (const file of ['Par.v', 'ParDef.v'])
        expect(data.file(file)).toMatchObject({ backend: prover, warnings: [] });
    });

  test('starts again at `Reset Initial`', () => {
    expect(goalAfter('unfold k.').conclusion).toBe('2 = 2');
    expect(data.sentence('Reset Initial.').kind).toBe('VernacResetInitial');
    expect(data.file('Rs.v').warnings).toEqual([]);
  });

  test("loses no kind or goal to a crash in the tree of Ltac2's `let`", () => {
    expect(data.sentences.filter(({ kind }) => !kind)).toEqual([]);
    expect(data.steps.filter(({ after }) => !after)).toEqual([]);
    if (isLive) return;
    const treeless = data.sentences.filter(({ ast }) => !ast).map(({ text }) => text);
    const crashes = hasSerapi && series === 820;
    expect(treeless).toEqual(crashes ? Array(10).fill('let x := () in exact I.') : []);
  });

  test.each(errors)("ends the rows of %s at coqc's error", (file, sentence, name, words) => {
    const start = readFiles(together)[file].indexOf(sentence);
    const error = {
      line: 2,
      start,
      end: start + sentence.length,
      message: expect.stringContaining(words),
    };
    expect(data.file(file)).toMatchObject({ status: 'failed', error });
    expect(data.sentences.findLast((row) => row.file === file).end).toBe(start - 1);
    expect(data.proofs.filter((row) => row.file === file)).toMatchObject([
      { name, status: 'failed' },
    ]);
  });

  if (series >= 811)
    test('reads a build that makes only .vos and .vok files', async () => {
      const { file, proof, stepsOf } = await extractAll(fixture('replay/vos'), {
        ...options,
        rebuild: !isLive,
      });
      expect(file('B.v')).toMatchObject({ status: 'ok', backend: prover, warnings: [] });
      expect(stepsOf('b')[0].after.focused).toMatchObject([{ conclusion: 'True' }]);
      if (isLive)
        expect(await verdictsOn(fixture('replay/vos'), [proof('b')], options)).toEqual([
          'V.B.b proved',
        ]);
    });

  if (series >= 810)
    test("gives a plugin's unflushed text to the sentence that wrote it", async () => {
      const { sentences } = await extractAll(pluginFor(series), { ...options, rebuild: !isLive });
      expect(
        sentences.flatMap(({ text, messages }) => messages.map((each) => [text, each.text])),
      ).toEqual([
        ['Noisy.', 'plain (text <a> & "more'],
        ['NoisyHalf.', 'no newline ('],
        ['NoisyLate.', 'not flushed'],
        ['noisy.', 'tactic says 1 < 2'],
        ['NoisyHalf.', 'no newline ('],
      ]);
    });

  if (!isLive) return;

  test('`check` proves each finished proof, and none at or after an error of coqc', async () => {
    const finished = data.proofs.filter(({ status }) => ['qed', 'defined'].includes(status));
    expect(finished).toHaveLength(
      1 + (runsPar ? 4 : 0) + (hasLtac2 ? 13 : 0) + (series < 810 ? 2 : 0),
    );
    const [, ownScript] = readFiles(together)['Print.v'].split('\n');
    const beyond = [
      { file: 'Print.v', name: 'a', script: ownScript },
      { file: 'Back.v', name: 'later', script: 'exact I. Qed.' },
    ];
    expect(await verdictsOn(together, [...finished, ...beyond], options)).toEqual([
      ...finished.map(({ name }) => `${name} proved`),
      series >= 810 ? 'a failed' : 'a proved',
      'later rejected',
    ]);
  });

  test('a session has the same goals, and stops where coqc did', async () => {
    await using project = await openProject(together, options);
    const conclusionAfter = async (file, proof, tactic) => {
      await using session = await project.open(file);
      await session.goTo(proof);
      return (await session.execute(tactic)).goals.focused[0].conclusion;
    };
    if (runsPar)
      expect(await conclusionAfter('ParDef.v', 'later', 'cbv.')).toBe('(tt, tt) = (tt, tt)');
    expect(await conclusionAfter('Rs.v', 'z', 'unfold k.')).toBe('2 = 2');
    if (hasLtac2) expect(await conclusionAfter('L2.v', 'later', 'let x := () in ().')).toBe('True');

    await using session = await project.open('Back.v');
    expect(await session.goTo('later')).toMatchObject({
      ok: false,
      error: { line: 2, message: /Navigation/ },
    });
  });
}
