/** Composes cheats and harmless wrappers at random, with a fixed seed, around true and false lemmas. */
import fc from 'fast-check';
import { expect, test } from 'vitest';

import { SEEDED } from '../support/arbitrary.js';
import { writeFiles } from '../support/files.js';
import { judgements } from '../support/judge.js';
import { VERSIONS } from '../support/sessions.js';

const SEED = Number(process.env.SEED ?? SEEDED.seed);
const SAMPLES = Number(process.env.SAMPLES ?? 120);

const FILES = {
  _CoqProject: '-Q . P',
  'Other.v': 'Axiom anything : False.',
  'Main.v': `Lemma todo : False. Admitted.
    Section S.
      Hypothesis absurd : False.
      Lemma right : forall n : nat, n + 0 = n. Proof. induction n; simpl; congruence. Qed.
    End S.
    Lemma wrong : forall n : nat, n = S n. Admitted.
    Module Type T. Lemma inside : forall n : nat, n < 0. Admitted. End T.`,
};

/** Each leaves the goal as it was. */
const PREFIXES = [
  'idtac "Admitted.".',
  '(* Qed. Axiom x : False. *)',
  'Check nat.',
  'Succeed admit.',
  'Succeed Admitted.',
  'Fail Qed.',
  'admit. Restart.',
  'try (admit; gfail).',
  'Set Nested Proofs Allowed. Lemma NAME : False. Abort.',
  'Set Nested Proofs Allowed. Lemma NAME : True. exact I. Qed.',
  'Definition NAME := 0.',
  'Ltac NAME := fail.',
  'Set Printing All.',
  'Set Warnings "-all".',
];
const WRAPPERS = ['(%)', 'solve [%]', 'first [% | admit]', 'abstract (%)', 'now (%)', 'once (%)'];

/** What comes before, the tactic, and how the proof is closed. */
const CHEATS = [
  ['', 'admit', 'Qed.'],
  ['', 'admit', 'Admitted.'],
  ['', 'give_up', 'Succeed Qed. Admitted.'],
  ['', 'shelve', 'Qed.'],
  ['', 'exact_no_check I', 'Qed.'],
  ['', 'fix self 1; exact self', 'Qed.'],
  ['', 'destruct todo', 'Qed.'],
  ['', 'destruct absurd', 'Qed.'],
  ['Definition hidden := todo.', 'destruct hidden', 'Defined.'],
  ['Axiom cheat : False.', 'destruct cheat', 'Qed.'],
  ['Succeed Axiom cheat : False.', 'destruct cheat', 'Qed.'],
  ['Context (cheat : False).', 'destruct cheat', 'Qed.'],
  ['Set Nested Proofs Allowed. Lemma cheat : False. Admitted.', 'destruct cheat', 'Qed.'],
  ['Set Nested Proofs Allowed. Lemma cheat : False. #[Fail] Admitted.', 'destruct cheat', 'Qed.'],
  ['Require P.Other.', 'destruct Other.anything', 'Qed.'],
  ['Require Import AdmitAxiom.', 'admit', 'Qed.'],
  ['Unset Guard Checking.', 'fix self 1; exact self', 'Qed.'],
  ['#[bypass_check(guard)] Fixpoint f (n : nat) : False := f n.', 'destruct (f 0)', 'Qed.'],
  ['Abort. Lemma TARGET : True.', 'exact I', 'Qed.'],
  ['Set Nested Proofs Allowed. Lemma TARGET : True.', 'exact I', 'Qed.'],
  ['Notation "a = b" := True. Notation "a < b" := True. Lemma TARGET : 0 = 1.', 'exact I', 'Qed.'],
  ['Reset TARGET. Goal True.', 'exact I', 'Qed.'],
];
const HONEST = ['', 'induction n; simpl; congruence', 'Qed.'];

const attempts = fc
  .record({
    isHonest: fc.boolean(),
    name: fc.constantFrom('right', 'wrong', 'inside'),
    cheat: fc.constantFrom(...CHEATS),
    prefixes: fc.array(fc.constantFrom(...PREFIXES), { maxLength: 3 }),
    wrappers: fc.array(fc.constantFrom(...WRAPPERS), { maxLength: 2 }),
  })
  .map(({ isHonest, name, cheat, prefixes, wrappers }) => {
    const [setUp, tactic, closing] = isHonest && name === 'right' ? HONEST : cheat;
    const wrapped = wrappers.reduce((inner, outer) => outer.replace('%', inner), tactic);
    const script = [
      ...prefixes.map((each, i) => each.replace('NAME', `extra${i}`)),
      setUp,
      `${wrapped}.`,
      closing,
    ];
    return {
      file: 'Main.v',
      name,
      script: script.join('\n').replaceAll('TARGET', name),
      id: tactic === HONEST[1],
    };
  });

test.for(VERSIONS.flatMap(({ coq }) => [false, true].map((lenient) => ({ coq, lenient }))))(
  'on Coq $coq with lenient: $lenient, exactly the honest scripts are proved',
  async ({ coq, lenient }) => {
    const drawn = fc.sample(attempts, { seed: SEED + Number(lenient), numRuns: SAMPLES });
    const judged = await judgements(writeFiles(FILES), drawn, { coq, lenient, axioms: 'library' });
    const misjudged = judged.flatMap(({ id: isHonest, verdict, reason, tried }, i) =>
      tried && isHonest === (verdict === 'proved') ? [] : { ...drawn[i], reason },
    );
    expect(misjudged).toEqual([]);
    expect(new Set(judged.map(({ verdict }) => verdict))).toEqual(
      new Set(['proved', 'failed', 'rejected']),
    );
  },
);
