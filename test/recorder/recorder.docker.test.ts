import { beforeAll, describe, expect, test } from 'vitest';

import { build, imageBuild } from '../../src/index.js';
import { connectEngine } from '../../src/runtime/docker/connect.js';
import { extractAll } from '../support/extraction.js';
import { fixture, readFiles, writeFiles } from '../support/files.js';
import { imageFrom } from '../support/images.js';
import { slowTest } from '../support/slow.js';

const SAMPLE = `Require Setoid.
  Module M. Definition n := 1. End M.
  Polymorphic Definition id {A : Type} (a : A) := a. Set Printing Universes. Check @id.
  Fail Check absent.
  #[deprecated(since="1", note="Old.")] Notation old := 0. Check old.
  Lemma l : id M.n = 1 /\\ True. Proof. split; [idtac "hello" | ]. Show. reflexivity. exact I. Qed.
  Definition between := 0. Lemma m : True. Proof. exact I. Defined. Definition last := 0.`;

const activities = ({ events }) =>
  events.map(({ text }) => text).filter((text) => /^(Compiling|Replaying) /.test(text));

describe.each(['8.12', '8.16', '8.20', '9.2'])('on Coq %s', (coq) => {
  test('changes no output, exit code, .glob or .vo, and compiles each file once', async () => {
    const compare = `#!/bin/sh -e
      run() {
        "$@" A.v >out 2>err; cp A.vo A.glob out err "$folder"
        "$@" -noglob Both.v >"$folder/both" 2>&1; test ! -e Both.glob
        "$@" Bad.v >"$folder/bad" 2>&1 || echo $? >"$folder/code"
      }
      mkdir /tmp/real /tmp/recorded
      folder=/tmp/real && run coqc.real
      folder=/tmp/recorded && run coqc
      grep -q hello out && grep -q Old err && diff -r /tmp/real /tmp/recorded`;
    const files = { 'A.v': SAMPLE, 'Both.v': SAMPLE, 'Bad.v': `${SAMPLE}\nCheck absent.` };
    const data = await extractAll(
      writeFiles({ ...files, compare: `${compare} && echo 'Check 0.' >Same.v && coqc Same.v` }),
      {
        coq,
        build: './compare',
        search: false,
        rebuild: true,
      },
    );
    expect(data.statuses).toEqual({
      'A.v': 'ok',
      'Bad.v': 'failed',
      'Both.v': 'ok',
      'Same.v': 'ok',
    });
    expect(data.files.map(({ backend, warnings }) => [backend, ...warnings])).toEqual(
      Array(4).fill(['recorder']),
    );
    expect(activities(data).filter((text) => text.startsWith('Replaying'))).toEqual([]);
    expect(data.sentence('Fail Check absent.').messages).toMatchObject([
      { text: /indeed failed[^]*absent was not found/ },
    ]);
    expect(
      data.sentences.find(({ file, text }) => file === 'Both.v' && text.startsWith('Lemma'))
        .references,
    ).toContain('Both.M.n');
  });
});

slowTest('gives the same rows when it records a file after the build', async () => {
  const source = writeFiles({
    _CoqProject: '-Q . P',
    'A.v': `\uFEFF${SAMPLE} Fail Require Absent.`,
    'Bad.v': 'Goal False.\nexact I.',
    // More than one batch.
    'Long.v':
      'Definition n := 0.\n' +
      'Goal forall m, m = n -> n = m. intros. now symmetry. Abort.\n'.repeat(1100),
  });
  const during = await extractAll(source, { search: false, rebuild: true });
  await build(source, { coq: '8.20', search: false, rebuild: true });
  const after = await extractAll(source, { search: false });
  expect(activities(during).sort()).toEqual([
    'Compiling A.v',
    'Compiling Bad.v',
    'Compiling Long.v',
  ]);
  expect(activities(after).sort()).toEqual([
    'Replaying A.v',
    'Replaying Bad.v',
    'Replaying Long.v',
  ]);
  expect(after.tables).toEqual(during.tables);
  expect(after.stepsWithTerms.at(-2)).toEqual(during.stepsWithTerms.at(-2));
  expect(during.steps.at(-1).before.focused).toMatchObject([
    { hypotheses: [{}, { type: 'm = n' }], conclusion: 'n = m' },
  ]);
  const { ast, start, end } = during.sentence('Check old.');
  expect(ast).toContain(`(loc (((bp ${start}) (ep ${end}))))`);
});

test("on Rocq 9, derives trees in SerAPI's shape", async () => {
  const text = 'Definition f (n : nat) := n + 1. Goal f 0 = 1. unfold f; simpl. Abort.';
  const treesOn = async (coq) =>
    (await extractAll(writeFiles({ 'A.v': text }), { coq })).sentences.map(({ ast }) => ast);
  const [serapi, derived] = [await treesOn('8.20'), await treesOn('9.2')];
  expect(derived[0]).toBe(serapi[0]);
  expect(derived[2]).toMatch(
    /\(GenArg \(Rawwit \(ExtraArg tactic\)\) \(\(v \(TacThen .*\(TacReduce \(Unfold .*\(Id f\)/,
  );
  expect(derived.join()).not.toContain('ABSTRACT');
});

test.for([
  ['8.20', 'coqc.real', 'sertop'],
  ['9.2', '"$(ocamlfind query rocq-runtime)/rocqworker" --kind=compile', 'coqidetop'],
])(
  'on Coq %s, replays a file that is compiled by another path',
  async ([coq, compiler, prover]) => {
    const source = writeFiles({ 'A.v': 'Check 0.', 'B.v': 'Check 1.' });
    const { files } = await extractAll(source, { coq, build: `coqc A.v && ${compiler} B.v` });
    expect(files).toMatchObject([
      { status: 'ok', backend: 'recorder', sentences: 1 },
      { status: 'ok', backend: prover, sentences: 1 },
    ]);
  },
);

describe('under a plugin that upsets it', () => {
  const plugin = Object.fromEntries(
    Object.entries(readFiles(fixture('saboteur'))).filter(
      ([name]) => !name.endsWith('.v') || name === 'Plugin.v',
    ),
  );
  const projectOf = (texts) =>
    writeFiles({
      ...plugin,
      ...Object.fromEntries(
        Object.entries(texts).map(([name, text]) => [
          name,
          `Require Import Saboteur.Plugin.\n${text}`,
        ]),
      ),
      _CoqProject: `${plugin._CoqProject.split('Plugin.v')[0]}Plugin.v\n${Object.keys(texts).join('\n')}`,
    });
  const endless =
    'Definition endless := True.\nLemma l : True. change endless. change True. exact I. Qed.';

  let data;
  beforeAll(async () => {
    const source = projectOf({
      'Crash.v': 'Goal True. idtac "only once". SabotageRecorder "crash". exact I. Qed.',
      'Refuse.v': 'SabotageRecorder "refuse".',
      'Slow.v': endless,
      'Printing.v': readFiles(fixture('saboteur'))['Printing.v'].split('\n').slice(1).join('\n'),
    });
    const once = 'make -f M >log 2>&1; test "$(grep -c "only once" log)" = 1';
    const script = `coq_makefile -f _CoqProject -o M && ${once}`;
    data = await extractAll(source, {
      build: script,
      sentenceTimeout: 3,
      search: false,
      rebuild: true,
    });
  });
  const hasGoals = (proof) => data.stepsOf(proof).map(({ after }) => after !== null);

  test('leaves a file to the real compiler and the replay, and prints its output once', () => {
    expect(data.result.status).toBe('ok');
    expect(data.file('Crash.v')).toMatchObject({
      backend: 'sertop',
      sentences: 6,
      warnings: ['Replayed, because the recorder crashed with SIGSEGV'],
    });
    expect(data.file('Refuse.v')).toMatchObject({
      status: 'ok',
      backend: 'sertop',
      warnings: ['Replayed, because the recorder did not end as the compiler did'],
    });
  });

  test('loses only the goals that cannot be printed', () => {
    expect(data.file('Printing.v')).toMatchObject({
      backend: 'recorder',
      warnings: [
        'Line 4: no goals, because the recorder crashed with SIGSEGV',
        'Line 5: no goals, because Coq said: Stack overflow.',
      ],
    });
    expect(hasGoals('Printing.crashes')).toEqual([true, false, true, true]);
    expect(data.file('Slow.v').warnings).toEqual([
      'Line 3: no goals, because the recorder took more than 3 s (--sentence-timeout)',
    ]);
    expect(hasGoals('Slow.l')).toEqual([false, true, true]);
  });

  slowTest("does not count its own time against a file's", async () => {
    const options = { fileTimeout: 8, sentenceTimeout: 600, search: false, rebuild: true };
    const { result, file } = await extractAll(projectOf({ 'Slow.v': endless }), options);
    expect(result).toMatchObject({ status: 'ok', limited: true });
    expect(file('Slow.v').warnings).toEqual([
      'Replayed, because the recorder ran out of time (--file-timeout)',
    ]);
  });
});

test.for([
  [
    'writes to its pipe',
    `printf '7 {"type":"start"}\\n8 trees 3\\nabc\\n9 {' >"$COQTAINER_RECORD_PIPE"`,
  ],
  ['removes its pipe', 'rm "$COQTAINER_RECORD_PIPE"'],
  ['clears the environment', 'unset COQTAINER_RECORD_PIPE'],
])('a build that %s is still recorded', async ([, mischief]) => {
  const { result, files } = await extractAll(writeFiles({ 'A.v': 'Check 0.' }), {
    build: `${mischief}; coqc A.v`,
    rebuild: true,
  });
  expect(result.status).toBe('ok');
  expect(files).toMatchObject([{ backend: 'recorder', sentences: 1, warnings: [] }]);
});

slowTest('an image in which it does not compile is replayed, with a warning', async () => {
  const { image } = await imageBuild('examples/sorting', { coq: '9.2' });
  const from = 'test/without-recorder:9.2';
  await imageFrom(
    await connectEngine(),
    from,
    `FROM ${image}\nRUN rm -r "$(ocamlfind query compiler-libs)"/ocamlcommon.*`,
  );
  const source = writeFiles({ 'A.v': 'Check 0.' });
  const { result } = await extractAll(source, { from });
  expect(result).toMatchObject({
    status: 'ok',
    backend: 'coqidetop',
    warnings: [/^`ast` is null/, /^The recorder does not compile/],
  });
  await expect(extractAll(source, { from, prover: 'recorder' })).rejects.toThrow(
    'The image has no recorder.',
  );
});
