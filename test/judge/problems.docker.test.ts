import { once } from 'node:events';
import { appendFileSync, readFileSync, writeFileSync } from 'node:fs';
import { createInterface } from 'node:readline';

import { beforeAll, describe, expect, test } from 'vitest';

import { coqtainer, python } from '../support/cli.js';
import { freshPath, writeFiles } from '../support/files.js';
import { jsonLinesOf, judgements } from '../support/judge.js';
import { parseLines } from '../support/sample-dataset.js';
import { LOOP, VERSIONS } from '../support/sessions.js';
import { slowTest } from '../support/slow.js';

const HEADER = 'Require Import Arith Lia.\nDefinition double n := n + n.\n';
const STATEMENT = 'Theorem even : forall n, double n = 2 * n.';
const SCRIPT = 'Proof. unfold double. lia. Qed.';
const ADMITTED = `${HEADER}${STATEMENT}\nProof.\nAdmitted.\n`;
const EASY = { problem: 'Goal True.', script: 'exact I. Qed.' };

const proved = (more) => ({ verdict: 'proved', file: null, ...more });
const untried = (reason) => ({ verdict: 'rejected', tried: false, reason });

const CASES = [
  ['ends in Admitted', { problem: ADMITTED, script: SCRIPT }, proved({ name: 'even', axioms: [] })],
  ['is open', { problem: `${HEADER}${STATEMENT}\r\nProof.`, script: SCRIPT }, proved()],
  ['is begun', { problem: `${HEADER}${STATEMENT} unfold double.`, script: 'lia. Qed.' }, proved()],
  [
    'has two parts',
    { header: HEADER, statement: STATEMENT, script: SCRIPT, problem: null },
    proved(),
  ],
  [
    'gets a wrong script',
    { problem: ADMITTED, script: 'intros. reflexivity. Qed.' },
    { verdict: 'failed', accepted: 1, goals: { focused: [{ conclusion: 'double n = 2 * n' }] } },
  ],
  [
    'follows another with its header',
    { problem: `${HEADER}Lemma odd : double 1 = 2. Admitted.`, script: 'exact (even 1). Qed.' },
    { verdict: 'failed', reason: /even was not found/ },
  ],
  [
    'has a lemma that it admits',
    {
      problem: 'Lemma todo : False. Admitted. Goal 1 = 2. Admitted.',
      script: 'now elim todo. Qed.',
    },
    { verdict: 'rejected', axioms: ['Problem.todo'], reason: /--axioms library/ },
  ],
  [
    'is about a parameter',
    { problem: 'Parameter f : nat. Goal f = f.', script: 'reflexivity. Qed.' },
    proved({ axioms: ['Problem.f'] }),
  ],
  [
    "uses a library's axiom",
    {
      header: 'Require Import Classical.',
      statement: 'Goal forall P, ~ ~ P -> P.',
      script: 'exact NNPP. Qed.',
    },
    proved({ axioms: [expect.stringMatching(/\.classic$/)] }),
  ],
  [
    'loads the axiom that admits',
    { problem: 'Require Import AdmitAxiom. Goal False.', script: 'admit. Qed.' },
    { verdict: 'rejected', reason: /proof_admitted/ },
  ],
  [
    'is in a section',
    {
      problem: 'Section S. Hypothesis h : 0 = 1. Goal 1 = 0. Admitted. End S.',
      script: 'auto. Qed.',
    },
    proved(),
  ],
  [
    'has an error',
    { problem: 'Check 0.\nGoal nope.', script: '' },
    untried(/fails at line 2: .*nope/),
  ],
  ['has no statement', { problem: 'Check 0.', script: '' }, untried(/has no statement/)],
  ['is for another Coq', { ...EASY, coq: '8.9' }, untried(/is for Coq 8.9/)],
  ['needs a project', { file: 'A.v', name: 'a', script: '' }, untried(/needs its project/)],
];

describe.each(VERSIONS)('on Coq $coq, a problem that', ({ coq }) => {
  let judged;
  beforeAll(async () => {
    judged = await judgements(
      undefined,
      CASES.map(([, attempt]) => attempt),
      { coq },
    );
  });

  test.for(CASES.map((each, i) => [...each, i]))('%s', ([, , expected, i]) => {
    expect(judged[i]).toMatchObject(expected);
  });

  test('is repeated whole in a lenient answer', async () => {
    const script = `Here it is.\n\n\`\`\`coq\n${HEADER}Lemma aid : True. auto. Qed.\n${STATEMENT}\n${SCRIPT}\n\`\`\``;
    expect(
      await judgements(undefined, [{ problem: ADMITTED, script }], { coq, lenient: true }),
    ).toMatchObject([
      proved({ script: `Set Nested Proofs Allowed.\nLemma aid : True. auto. Qed.\n${SCRIPT}` }),
    ]);
  });
});

slowTest('a problem gets the libraries and the Coq that it needs', async () => {
  const attempts = [
    {
      problem: 'From Bignums Require Import BigN. Goal (1 = 1)%bigN.',
      script: 'auto. Qed.',
      coq: '8.20',
    },
    { problem: 'From Stdlib Require Import Lia. Goal 0 < 1.', script: 'lia. Qed.' },
  ];
  expect(await judgements(undefined, attempts, { toolchain: 'debian' })).toMatchObject([
    proved({ coq: '8.20.1' }),
    proved({ coq: '9.2.0' }),
  ]);
});

test('the example with fixed tactics proves what they can', async () => {
  const problems = ['forall n, n < n + 1', 'forall n, n < n'].map((goal) => ({
    problem: `Goal ${goal}.`,
  }));
  const tasks = `${writeFiles({ tasks: jsonLinesOf(problems) })}/tasks`;
  const { stdout } = await python(['examples/fixed_tactics.py', tasks]);
  const judged = await judgements(undefined, parseLines(stdout), { coq: '9.2', lenient: true });
  expect(judged.map(({ verdict }) => verdict)).toEqual(['proved', 'failed']);
});

describe('the command', () => {
  const start = (...args) => coqtainer(['check', ...args, '--coq', '9.2'], { buffer: false });

  test('answers each line before the next comes, and stops when its reader leaves', async () => {
    const child = start('-');
    const lines = createInterface(child.stdout);
    const ask = async (line) => {
      child.stdin.write(`${line}\n`);
      return (await once(lines, 'line'))[0];
    };
    expect(await ask(JSON.stringify(EASY))).toMatch(/"verdict":"proved"/);
    expect(await ask('{"id": 12345678901234567890, "script": ')).toMatch(
      /^\{"id":12345678901234567890,.*Line 2 is no attempt/,
    );

    // Its input stays open, and has work for hours.
    child.stdout.destroy();
    child.stdin.write(jsonLinesOf([EASY, ...Array(200).fill({ ...EASY, script: LOOP })]));
    expect(await child).toMatchObject({ exitCode: 0 });
  });

  test('goes on where --out ends, and `score` reads the result', async () => {
    const attempts = ['exact I. Qed.', 'fail.', 'admit.', 'auto. Qed.'].map((script, id) => ({
      ...EASY,
      script,
      id,
    }));
    const folder = writeFiles({
      half: jsonLinesOf(attempts.slice(0, 2)),
      all: JSON.stringify(attempts, null, 2),
    });
    const out = freshPath('verdicts.jsonl');
    const run = (file) => coqtainer(['check', `${folder}/${file}`, '--coq', '9.2', '--out', out]);
    expect(await run('half')).toMatchObject({ exitCode: 0, stdout: '' });
    // The mark shows that the line is kept and not judged again.
    writeFileSync(out, readFileSync(out, 'utf8').replace('The kernel', 'Earlier the kernel'));
    appendFileSync(out, '{"attempt":"12');

    expect(await run('all')).toMatchObject({
      exitCode: 0,
      stderr: /4 attempts: 1 failed, 2 proved, 1 rejected/,
    });
    const saved = readFileSync(out, 'utf8')
      .trim()
      .split('\n')
      .map((line) => JSON.parse(line));
    expect(saved).toMatchObject([{ id: 0, reason: /^Earlier/ }, { id: 1 }, { id: 2 }, { id: 3 }]);
    const { stdout } = await coqtainer(['score', out, '--k', '1,2', '--json']);
    expect(JSON.parse(stdout)).toMatchObject({
      problems: 1,
      pass_at: { 1: 0.5, 2: expect.closeTo(5 / 6) },
    });
  });
});
