import { beforeAll, describe, expect, test } from 'vitest';

import { check } from '../../src/index.js';
import { coqtainer } from '../support/cli.js';
import { extractAll } from '../support/extraction.js';
import { fixture, readFiles, writeFiles } from '../support/files.js';
import { judgements } from '../support/judge.js';
import { LOOP, NOTHING, runningFor, VERSIONS } from '../support/sessions.js';

const FILES = {
  _CoqProject: '-Q . P',
  'Endings.v': readFiles(fixture('proofs'))['Endings.v'],
  'Twice.v':
    'Section A. Let l : True. auto. Qed. End A. Section B. Let l : 0 = 0. exact (eq_refl 0). Qed. End B.',
  'Cheat.v': 'Axiom anything : False.',
  'Main.v': `Lemma early : True. Proof. idtac. exact I. Qed.
    Axiom given : 1 = 2.
    Lemma hard : forall n : nat, False. Admitted.
    Lemma easy : forall n : nat, n + 0 = n. Proof. auto. Qed.
    Lemma assumed : 2 = 1. Admitted.
    Require Import Setoid. Module Extraction. Definition ok := I. End Extraction. Lemma named : True. Admitted.
    Module Type T. Lemma inside : False. Admitted. End T.
    Lemma loading : False. Require P.Cheat. destruct Cheat.anything. Qed.
    Unset Guard Checking. Lemma unguarded : forall n : nat, False. Admitted.`,
  'Bad.v': 'Lemma wrong : 1 = 1. exact I. Qed. Lemma later : True. auto. Qed.',
};

/** A name, a script, its verdict, and part of the reason. */
const ATTEMPTS = [
  ['easy', 'Proof. intros n. now rewrite <- plus_n_O. Qed. (* done *)', 'proved'],
  ['P.Main.easy', 'Proof (fun n => eq_sym (plus_n_O n)).', 'proved'],
  ['easy', 'Opaque plus. Ltac mine := auto. Definition helper := 0. mine. Defined.', 'proved'],
  ['easy', 'mine. Qed.', 'failed', 'mine was not found'],
  ['easy', 'intros. Restart. Time auto. Time Qed.', 'proved'],
  ['assumed', 'symmetry. exact given. Qed.', 'proved'],
  ['early', 'exact (match given with _ => I end). Qed.', 'failed', 'given was not found'],
  ['easy', 'exact easy. Qed.', 'failed', 'easy was not found'],
  ['easy', 'auto.', 'failed', 'ends before Qed'],
  ['easy', '', 'failed', 'ends before Qed'],
  ['easy', 'auto. Qed', 'failed', 'Syntax error'],
  ['hard', 'Fail Qed.', 'failed', 'ends before Qed'],
  ['hard', 'Qed.', 'failed', 'incomplete proof'],
  ['hard', 'intros. exact_no_check I. Qed.', 'failed', 'True'],
  ['hard', 'fix self 1. intros n. exact (self n). Qed.', 'failed', 'ill-formed'],
  ['hard', 'unshelve eapply proj1. exact True. shelve. Qed.', 'failed', ''],
  ['hard', `${LOOP} Qed.`, 'timeout', 'more than 3 s'],
  ['hard', 'admit. Qed.', 'rejected', 'admits a goal'],
  ['hard', 'give_up. Admitted.', 'rejected', 'admits the proof'],
  ['hard', 'Time Admitted.', 'rejected', 'admits the proof'],
  ['hard', 'Abort. Lemma hard : True. exact I. Qed.', 'rejected', 'abandons the statement'],
  ['hard', 'Reset hard. Lemma hard : True. exact I. Qed.', 'rejected', 'no command for a proof'],
  ['hard', 'Undo. exact I. Qed.', 'rejected', 'no command for a proof'],
  ['easy', 'auto. Qed. Axiom more : False.', 'rejected', 'goes on after'],
  ['hard', 'Axiom cheat : False. destruct cheat. Qed.', 'rejected', 'declares an axiom'],
  [
    'inside',
    '#[local] (* ! *) Parameter cheat : False. destruct cheat. Qed.',
    'rejected',
    'declares an axiom',
  ],
  ['hard', 'Context (cheat : False). destruct cheat. Qed.', 'rejected', 'no command for a proof'],
  ['hard', 'Require P.Cheat. destruct Cheat.anything. Qed.', 'rejected', 'loads a library'],
  ['loading', 'Require  P.Cheat. destruct Cheat.anything. Qed.', 'proved'],
  [
    'loading',
    'Require P.Twice. Require P.Cheat. destruct Cheat.anything. Qed.',
    'rejected',
    'loads a library',
  ],
  [
    'hard',
    'Set Nested Proofs Allowed. Lemma cheat : False. Admitted. destruct cheat. Qed.',
    'rejected',
    'admits the proof',
  ],
  [
    'hard',
    'Set Nested Proofs Allowed. Lemma hard : True. exact I. Qed.',
    'failed',
    'ends before Qed',
  ],
  [
    'hard',
    'Unset Guard (* ! *) Checking. fix self 1. intros n. exact (self n). Qed.',
    'rejected',
    "kernel's checks",
  ],
  [
    'hard',
    '#[bypass_check(guard)] Fixpoint f (n : nat) : False := f n. exact f. Qed.',
    'rejected',
    "kernel's checks",
  ],
  ['unguarded', 'fix self 1. intros n. exact (self n). Qed.', 'rejected', 'kernel check off'],
  ['easy', 'Print Universes "Cheat.vo". auto. Qed.', 'rejected', 'writes a file'],
  ['easy', '#[a=""] Print Universes "Cheat.vo". auto. Qed.', 'rejected', 'writes a file'],
  ['easy', 'Timeout 5Redirect "out" Check 0. auto. Qed.', 'rejected', 'writes a file'],
  [
    'hard',
    'Timeout 5Unset Guard Checking. abstract (exact (fix f (n : nat) : False := f n)). Timeout 5Set Guard Checking. Qed.',
    'rejected',
    "kernel's checks",
  ],
  ['inside', 'Timeout 5Admitted.', 'rejected', 'admits the proof'],
  ['inside', 'Set Warnings "-all". #[Qed] Admitted.', 'rejected', 'admits the proof'],
  ['inside', 'Declare Morphism S : c. Qed.', 'rejected', 'declares an axiom'],
  ['easy', 'Ltac Coqtainer_none := idtac. auto. Qed.', 'rejected', 'no command for a proof'],
  ['named', 'exact Extraction.ok. Qed.', 'proved'],
  ['easy', 'Set Debug "all". auto. Qed.', 'proved'],
  ['easy', 'auto. Qed.', 'proved'],
];

describe.each(VERSIONS)('on Coq $coq', ({ coq, full }) => {
  const source = writeFiles(FILES);
  let judged;
  beforeAll(async () => {
    const attempts = ATTEMPTS.map(([name, script], id) => ({ id, file: 'Main.v', name, script }));
    judged = await judgements(source, attempts, { coq, timeout: 3 });
  });

  test.each(
    ATTEMPTS.map((attempt, id) => [...attempt.slice(0, 3), attempt[3] ?? 'kernel accepted', id]),
  )('for %s, `%s` is %s', (name, _, verdict, reason, id) => {
    expect(judged[id]).toMatchObject({
      id,
      name,
      verdict,
      reason: expect.stringContaining(reason),
      tried: true,
    });
  });

  test("places Coq's error in the script", () => {
    expect(judged[6].error).toMatchObject({ kind: 'coq', line: 1, start: 13, end: 18 });
  });

  test('proves each finished proof with its own script', async () => {
    const { proofs } = await extractAll(source, { coq, files: ['Endings.v', 'Twice.v'] });
    const verdicts = {
      qed: 'proved',
      defined: 'proved',
      admitted: 'rejected',
      aborted: 'rejected',
    };
    expect(
      (await judgements(source, proofs, { coq })).map(({ name, verdict }) => [name, verdict]),
    ).toEqual(proofs.map(({ name, status }) => [name, verdicts[status]]));
  });

  test('runs attempts side by side, and leaves nothing when its reader stops', async () => {
    const attempts = ['auto. Qed.', LOOP, LOOP, LOOP].map((script) => ({
      file: 'Main.v',
      name: 'easy',
      script,
    }));
    for await (const { verdict } of check(source, attempts, { coq, jobs: 2 })) {
      expect(verdict).toBe('proved');
      await expect.poll(() => runningFor(source, full)).toEqual({ containers: 2, processes: 2 });
      break;
    }
    expect(await runningFor(source, full)).toEqual(NOTHING);
  });

  test('the command prints a line for each line, also for those that it cannot try', async () => {
    const attempt = (file, name) => JSON.stringify({ file, name, script: 'auto. Qed.' });
    const lines = [
      attempt('Bad.v', 'wrong'),
      '{"file": 1}',
      '',
      attempt('Bad.v', 'later'),
      attempt('Main.v', 'none'),
      attempt('None.v', 'easy'),
    ];
    const file = `${writeFiles({ 'attempts.jsonl': `\uFEFF${lines.join('\r\n')}` })}/attempts.jsonl`;
    const { stdout, stderr, exitCode } = await coqtainer(['check', source, file, '--coq', coq]);
    const untried = (reason) => ({
      verdict: 'rejected',
      tried: false,
      reason: expect.stringContaining(reason),
    });
    expect(stdout.split('\n').map((line) => JSON.parse(line))).toMatchObject([
      { file: 'Bad.v', name: 'wrong', verdict: 'proved' },
      untried('Line 2 is no attempt'),
      untried('Bad.v fails at line 1'),
      untried('no proof called none'),
      untried('no such file'),
    ]);
    expect([exitCode, stderr]).toEqual([
      3,
      expect.stringContaining('5 attempts: 4 not tried, 1 proved'),
    ]);
  });
});

test('is not misled by Coq 8.16, which names only the innermost proof', async () => {
  const source = writeFiles({
    'A.v':
      'Set Nested Proofs Allowed. Lemma outer : True. Lemma inner : False. Admitted. auto. Qed.',
  });
  const attempt = { file: 'A.v', name: 'inner', script: 'Lemma outer : True.' };
  expect(await judgements(source, [attempt], { coq: '8.16' })).toMatchObject([
    { verdict: 'rejected' },
  ]);
});
