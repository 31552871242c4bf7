/** The judge's rules on a scripted prover, which has no probe. check.docker.test.ts has scripts that fool a real Coq. */
import { setTimeout as sleep } from 'node:timers/promises';

import { describe, expect, onTestFinished, test } from 'vitest';

import { assembleRecords } from '../../src/extract/assemble.js';
import { replayFile } from '../../src/extract/replay.js';
import { ProofJudge } from '../../src/judge/judge-proof.js';
import { vetRepair } from '../../src/judge/vet-repair.js';
import { SourceText } from '../../src/model/source-text.js';
import { commandsOf } from '../../src/repair/commands.js';
import { Session } from '../../src/session/session.js';
import { scriptedProvers } from '../support/scripted-prover.js';

const FILE = 'Definition d := 1.\nLemma a : A.\nRequire Own.\nexact d.\nQed.\n';
const RULES = { limits: { timeout: 60 }, axioms: { allowed: ['any'] } };

async function open(script) {
  const { start, provers } = scriptedProvers(script);
  const file = {
    id: { file: 'A.v' },
    source: new SourceText(Buffer.from(FILE)),
    startProver: start,
  };
  const session = await Session.open(file, { detail: 'none' });
  onTestFinished(() => session.close());
  return { session, provers };
}

async function judge(text, script, rules = {}) {
  const { session, provers } = await open(script);
  const target = await session.findProof({ name: 'a' });
  const before = provers[0].executed.length;
  return {
    ...(await new ProofJudge(session).judge(target, text, { ...RULES, ...rules })),
    executed: provers[0].executed.slice(before),
  };
}

/** A script by which Coq reports `change` for one sentence. */
const on = (request, text, change) => (asked) =>
  asked.request === request && asked.text === text ? change : undefined;

describe('a proof', () => {
  test.for([
    ['auto. Qed.', 'proved', 'The kernel accepted the proof.'],
    ['Definition helper := 0. auto. Defined.', 'proved', 'The kernel accepted the proof.'],
    ['Require  Own. auto. Qed.', 'proved', 'The kernel accepted the proof.'],
    ['', 'failed', 'The script ends before Qed or Defined.'],
    ['Lemma inner : B. Qed.', 'failed', 'The script ends before Qed or Defined.'],
    ['auto. Qed', 'failed', 'Syntax error.'],
    [
      'admit. Qed.',
      'rejected',
      '`admit.` admits a goal, adds an axiom or runs with a kernel check off.',
    ],
    ['Qed. Check 0.', 'rejected', 'The script goes on after the end of the proof.'],
    ['Qed. unfinished', 'rejected', 'The script goes on after the end of the proof.'],
  ])('`%s` is %s', async ([text, verdict, reason]) => {
    expect(await judge(text)).toMatchObject({ verdict, reason });
  });

  test.for([
    ['Admitted.', 'admits the proof'],
    ['Timeout 5Admitted.', 'admits the proof'],
    ['Abort.', 'abandons the statement'],
    ['Axiom x : False.', 'declares an axiom'],
    ['Admit Obligations.', 'declares an axiom'],
    ['Unset Guard Checking.', "changes the kernel's checks"],
    ['#[bypass_check(guard)] Fixpoint f := 0.', "changes the kernel's checks"],
    ['Redirect "out" Check 0.', 'writes a file'],
    ['Extraction "out" d.', 'writes a file'],
    ['Require Other.', "loads a library that the file's own proof does not"],
    ['Reset a.', 'is no command for a proof'],
    ['Coqtainer_trust.', 'is no command for a proof'],
  ])('`%s` never reaches Coq, because it %s', async ([text, violation]) => {
    expect(await judge(`auto. ${text} Qed.`)).toMatchObject({
      verdict: 'rejected',
      reason: `\`${text}\` ${violation}.`,
      executed: ['auto.'],
    });
  });

  test("is vetted again by Coq's own kind for each sentence", async () => {
    const script = on('syntax', 'odd.', { kind: 'VernacAssumption' });
    expect(await judge('odd. Qed.', script)).toMatchObject({ reason: '`odd.` declares an axiom.' });
  });

  test.for([
    ['quiet. Qed.', 'By `Qed.` the kernel has a new axiom'],
    ['quiet. Set Printing All. Qed.', 'By `Set Printing All.` the kernel has a new axiom'],
    ['quiet. Require Own. Qed.', 'Before `Require Own.` the kernel has a new axiom'],
  ])('`%s` cannot hide an axiom that Coq does not report', async ([text, reason]) => {
    const verdict = await judge(text, on('execute', 'quiet.', { axioms: 1 }));
    expect(verdict).toMatchObject({ verdict: 'rejected', reason: expect.stringContaining(reason) });
  });

  test("may rest on the axioms of a library that the file's own proof loads", async () => {
    const script = on('execute', 'Require Own.', { axioms: 1 });
    expect(await judge('Require Own. Qed.', script)).toMatchObject({ verdict: 'proved' });
  });

  test('cannot be held to --axioms without the probe', async () => {
    await expect(judge('Qed.', undefined, { axioms: { allowed: ['none'] } })).rejects.toThrow(
      'only --axioms any can be judged',
    );
  });

  test.for([
    ['auto.', 'auto.\nQed.'],
    ['auto. Qed', 'auto. Qed.'],
    ['Definition d := 1. Lemma a : Other. auto. Qed. Print a.', 'auto. Qed.'],
    ['Definition d := 1. auto. Qed.', 'Definition d := 1. auto. Qed.'],
    ['Lemma h : B. Qed. auto.', 'Set Nested Proofs Allowed.\nLemma h : B. Qed. auto.\nQed.'],
  ])('`%s` is run as %j if lenient', async ([text, script]) => {
    expect(await judge(text, undefined, { lenient: true })).toMatchObject({
      verdict: 'proved',
      script,
    });
  });

  test("has Coq's error placed in the whole script", async () => {
    expect((await judge('auto.\n  fail. Qed.')).error).toEqual({
      kind: 'coq',
      message: 'Tactic failure.',
      line: 2,
      start: 8,
      end: 13,
    });
  });

  test.for([
    [{ timeout: 0.3 }, 'Coq took more than 0.3 s.'],
    [{ timeout: 60, sentenceTimeout: 0.2 }, 'Coq took more than 0.2 s.'],
  ])('that outlasts %j is told which limit it reached', async ([limits, reason]) => {
    const script = ({ request, text }) =>
      request === 'execute' && text === 'slow.' ? sleep(600) : undefined;
    expect(await judge('slow. Qed.', script, { limits })).toMatchObject({
      verdict: 'timeout',
      reason,
    });
  });
});

describe('a repair', () => {
  async function commandsIn(text) {
    const source = new SourceText(Buffer.from(text));
    const request = {
      source,
      compiled: true,
      startProver: scriptedProvers().start,
      namesToLocate: () => [],
    };
    const { records } = assembleRecords(source, (await replayFile(request)).sentences, {});
    return commandsOf({ stored: { library: 'A' }, source }, records);
  }

  async function vet(position, text, script) {
    const old = await commandsIn('Parameter c : nat.\nLemma a : Old.\nauto.\nQed.');
    const repair = { old: old[position], new: (await commandsIn(FILE))[position] };
    const vetted = await vetRepair((await open(script)).session, repair, text, RULES);
    return vetted.variant ? String(vetted.variant.text) : `${vetted.verdict}: ${vetted.reason}`;
  }

  test.for([
    ['Definition d := 2.', 'Definition d := 2.'],
    // The commit's own text needs no vetting.
    ['Parameter c : nat.', 'Parameter c : nat.'],
    ['Parameter d : nat.', 'rejected: `Parameter d : nat.` declares an axiom.'],
    ['Definition d := 2. admit.', /^rejected: `admit.` admits a goal/],
    ['Definition e := 2.', 'rejected: The script does not declare d.'],
    ['fail.', 'failed: Tactic failure.'],
  ])('of a definition, `%s`, gives %s', async ([text, expected]) => {
    expect(await vet(0, text)).toEqual(expected);
  });

  test.for([
    ['auto. Qed.', 'Lemma a : A.\nauto. Qed.'],
    ['Lemma a : Old. auto. Qed.', 'Lemma a : Old. auto. Qed.'],
    ['Lemma a : True. auto. Qed.', /^rejected: The statement is neither/],
    ['Admitted.', 'rejected: `Admitted.` admits the proof.'],
  ])('of a proof, `%s`, gives %j', async ([text, expected]) => {
    expect(await vet(1, text)).toEqual(expected);
  });

  test("is vetted again by Coq's own kind, as a proof is", async () => {
    const script = on('syntax', 'odd.', { kind: 'VernacAssumption' });
    expect(await vet(0, 'Definition d := 2. odd.', script)).toBe(
      'rejected: `odd.` declares an axiom.',
    );
  });
});
