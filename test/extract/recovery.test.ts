/** How a replay goes on when its prover fails. recovery.docker.test.ts upsets the real ones. */
import { expect, test } from 'vitest';

import { CoqError, ProverDeath } from '../../src/coq/prover.js';
import { replayFile } from '../../src/extract/replay.js';
import { SourceText } from '../../src/model/source-text.js';
import { crash, scriptedProvers } from '../support/scripted-prover.js';

const TWO_PROOFS = 'Lemma a : A.\none.\ntwo.\nQed.\nLemma b : B.\nthree.\nQed.\n';

/** Replays with a prover that throws `error()` at `request` on `text`. */
async function replay(
  { request, text, error, starts = Infinity },
  source = TWO_PROOFS,
  compiled = true,
) {
  const { start, provers } = scriptedProvers((asked) => {
    const isHit = [request].flat().includes(asked.request) && asked.text.includes(text);
    if (isHit && asked.start <= starts) throw error();
  });
  const { sentences, ...result } = await replayFile({
    source: new SourceText(Buffer.from(source)),
    compiled,
    terms: true,
    startProver: start,
    namesToLocate: () => [],
  });
  const textOf = ({ start, end }) => source.slice(start, end);
  const lacking = (has) => sentences.filter((each) => !has(each)).map(textOf);
  return {
    ...result,
    provers,
    starts: provers.length,
    count: sentences.length,
    notRun: lacking(({ messages }) => messages),
    noGoals: lacking(({ proofs, goals }) => goals || proofs.length === 0),
    noTerms: lacking(({ goals }) => !goals || goals.focused[0].term),
    noTree: lacking(({ messages, syntax }) => !messages || syntax?.ast),
    noKind: lacking(({ syntax }) => syntax),
  };
}

const NOTHING_LOST = { count: 7, error: null, notRun: [], noGoals: [], noTerms: [], noTree: [] };
const timeout = () => new ProverDeath('timeout', 'took more than 1 s');

test('a crash that does not recur costs nothing, and is told', async () => {
  expect(await replay({ request: 'execute', text: 'two.', error: crash, starts: 1 })).toMatchObject(
    {
      ...NOTHING_LOST,
      starts: 2,
      repeatable: true,
      warnings: ['From line 3: the prover crashed with SIGSEGV; a second try lost nothing'],
    },
  );
});

test('a crash that recurs costs the rest of its proof, which is admitted', async () => {
  const result = await replay({ request: 'execute', text: 'two.', error: crash });
  expect(result).toMatchObject({
    count: 7,
    starts: 3,
    notRun: ['two.', 'Qed.'],
    repeatable: true,
    warnings: [
      'Line 3: no goals or messages up to the end of the proof, because the prover crashed with SIGSEGV',
    ],
  });
  expect(result.provers[2].executed).toEqual([
    'one.',
    'Admitted.',
    'Lemma b : B.',
    'three.',
    'Qed.',
  ]);
});

test('a proof that the file aborts is aborted, and not admitted, when it is stepped over', async () => {
  const { provers } = await replay(
    { request: 'execute', text: 'one.', error: timeout },
    'Lemma a : A. one. Abort.',
  );
  expect(provers.at(-1).executed.at(-1)).toBe('Abort.');
});

const refusal = { request: 'execute', text: 'odd', error: () => new CoqError('Not here.') };

test('a query outside a proof is stepped over alone', async () => {
  expect(await replay(refusal, 'Check odd.\nCheck 0.')).toMatchObject({
    notRun: ['Check odd.'],
    warnings: ['Line 1: this sentence was not run, because Coq said: Not here.'],
  });
});

test.for([
  ['a command', 'Definition odd := 0.', 1],
  ['a transparent proof', 'Lemma a : A. odd. Defined.', 1],
  ['a proof with a command in it', 'Lemma a : A. odd. Ltac t ::= idtac. Qed.', 1],
  [
    'a proof in a section, once that ends',
    'Section S. Lemma a : A. odd. Qed. Lemma in : A. one. Qed.\nEnd S.',
    2,
  ],
])('no later goal is trusted after skipping %s', async ([, start, line]) => {
  const { noGoals, warnings } = await replay(refusal, `${start}\nLemma b : B. last. Qed.`);
  expect(noGoals.slice(-2)).toEqual(['Lemma b : B.', 'last.']);
  expect(noGoals).not.toContain('one.');
  expect(warnings.at(-1)).toMatch(`After line ${line}: no goals or messages`);
});

test('the kind is kept without the tree, unless asking for that kills the prover too', async () => {
  const lost = (request) => replay({ request, text: 'two.', error: crash });
  expect(await lost('syntax')).toMatchObject({ noTree: ['two.'], noKind: [] });
  expect(await lost(['syntax', 'kind'])).toMatchObject({ count: 7, noKind: ['two.'] });
});

test.for([
  ['terms', { noTerms: ['two.'] }, 'no terms'],
  [['terms', 'text'], { noGoals: ['two.'] }, 'no goals'],
  ['syntax', { noTree: ['two.'] }, 'no syntax tree'],
])('a query for %s costs only its own field', async ([request, lost, warning]) => {
  for (const error of [crash, () => new CoqError('Stack overflow.')]) {
    expect(await replay({ request, text: 'two.', error })).toMatchObject({
      ...NOTHING_LOST,
      ...lost,
      warnings: [new RegExp(`^Line 3: ${warning}, because`)],
    });
  }
});

test('a query that keeps killing the prover is given up', async () => {
  const source = `Lemma a : A.\n${'step.\n'.repeat(20)}Qed.`;
  const { starts, noTree, warnings } = await replay(
    { request: 'syntax', text: 'step.', error: timeout },
    source,
  );
  expect([starts, noTree.length, warnings.length]).toEqual([9, 21, 8]);
  expect(warnings.at(-1)).toMatch(/^Line 9: no syntax tree from here on/);
});

test('a death while a batch is added is traced to its sentence', async () => {
  expect(await replay({ request: 'add', text: 'three.', error: crash })).toMatchObject({
    count: 7,
    notRun: ['three.', 'Qed.'],
    warnings: [/^Line 6: /],
  });
});

test.for([
  ['a timeout', timeout, 2],
  ['a reply above its limit', () => new ProverDeath('reply-too-large', 'sent too much'), 2],
  ['a kill', () => new ProverDeath('killed', 'was killed'), 3],
  ['a full disk', () => new CoqError('System error: No space left on device'), 2],
  ['a lack of memory', () => new CoqError('Out of memory.'), 2],
])('what %s costs may not be cached', async ([, error, starts]) => {
  expect(await replay({ request: 'execute', text: 'two.', error })).toMatchObject({
    repeatable: false,
    starts,
  });
});

test('in a file that coqc rejected, the first error ends the replay, with its place', async () => {
  expect(await replay({}, 'Lemma a : A.\nfail.\nQed.', false)).toMatchObject({
    count: 1,
    repeatable: true,
    error: { message: 'Tactic failure.', line: 2, start: 13, end: 18 },
  });
});

test('it steps over no more than fifty sentences', async () => {
  expect(await replay({}, 'fail.\n'.repeat(60))).toMatchObject({ count: 50, error: { line: 51 } });
});

test('a prover that does not start is an error with no place', async () => {
  expect(await replay({ request: 'start', text: '', error: crash })).toMatchObject({
    count: 0,
    error: { message: 'Could not start the replay: the prover crashed with SIGSEGV', line: null },
  });
});
