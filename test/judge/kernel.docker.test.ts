/** What only the kernel's result can show. check.docker.test.ts has the rules on a script's text. */
import { beforeAll, describe, expect, test } from 'vitest';

import { coqtainer } from '../support/cli.js';
import { fixture, readFiles, writeFiles } from '../support/files.js';
import { attemptsOf, judgements } from '../support/judge.js';
import { LOOP, VERSIONS } from '../support/sessions.js';

const fileOf = (name, file) => readFiles(fixture(`judge/${name}`))[file];

const FILES = {
  _CoqProject: '-Q . P',
  'Section.v': fileOf('section', 'A.v'),
  'A.v': fileOf('admitted', 'A.v'),
  'Own.v': fileOf('own-proofs', 'Own.v'),
  'B.v': fileOf('honest', 'B.v'),
  'Later.v': 'Lemma good : forall n, n + 0 = n. auto. Qed. Axiom cheat : False.',
  'Scoped.v': `Section S.
      Variables (A : Type) (n : nat). Hypothesis zero : n = 0. Let twice := n + n.
      Lemma needs : n * 1 = 0. Proof. now rewrite zero. Qed.
      Lemma spare : n = n. Proof. rewrite zero. reflexivity. Qed.
      Lemma open : n + 0 = 0. Proof using n. Admitted.
      Let local : n = n. Proof. reflexivity. Qed.
    End S.
    Lemma even_ (n : nat) : n = n with odd_ (n : nat) : 0 + n = n. Proof. reflexivity. reflexivity. Qed.`,
  'Universes.v': `Universes i j.
    Lemma lift : Type@{i} -> Type@{j}. Proof. intros _. exact nat. Qed.
    Polymorphic Lemma any : Type -> Type. Proof. intros _. exact nat. Qed.
    Lemma needed : Type -> Type. Proof. exact (fun x => x). Qed.
    Definition Small := Type. Definition Large := Type.
    Lemma plain : True. Proof. exact I. Qed.
    Lemma generic (A : Type) (x : A) : x = x. Proof. reflexivity. Qed.
    Definition later : Large := Small.`,
  'Bodies.v': `Definition two : nat. exact 2. Defined.
    Definition next : nat -> nat. exact S. Defined.
    Definition helped : nat. Definition h := 1. exact h. Defined.
    Module Type T. Parameter x : nat. End T.
    Module F (X : T). Definition inner : nat. exact X.x. Defined. End F.`,
  'Axioms.v': `Require Import Classical FunctionalExtensionality.
    Axiom given : 1 = 2.
    Lemma decided (P : Prop) : P \\/ ~ P \\/ True. Proof. destruct (classic P); auto. Qed.
    Module Type Locked. Parameter p : 1 = 2. End Locked.
    Module M : Locked. Definition p := given. End M.
    Lemma hidden : 1 = 2. Admitted.
    Set Primitive Projections. Record box := { content : nat }.
    Lemma projected : content = content. Admitted.`,
};

const CLASSIC = expect.stringMatching(/^(Coq|Stdlib)\.Logic\.Classical_Prop\.classic$/);
const proved = (more) => ({ verdict: 'proved', ...more });
const rejected = (reason, more) => ({ verdict: 'rejected', tried: true, reason, ...more });
const goal = (conclusion) => ({ focused: [{ conclusion }] });

/** A file, a name, a script, and what its judgement has. */
const STRICT = [
  ['Section', 'sec', attemptsOf('section')[0].script, rejected(/would also assume zero/)],
  ['Section', 'sec', 'clear zero. induction n; auto. Qed.', proved({ axioms: [], body: null })],
  ['A', 'bad', attemptsOf('admitted')[0].script, proved({ axioms: ['P.A.todo'] })],
  ['Own', 'a', 'Proof. Succeed Admitted. exact I. Qed.', proved({ axioms: [] })],
  ['Own', 'e', 'Proof. admit. Restart. exact I. Qed.', proved({ axioms: [] })],
  ['Own', 'o', 'Proof. Lemma i : False. Abort. exact I. Qed.', proved({ axioms: [] })],
  ['Own', 'o', 'Lemma i : False. Abort. Abort.', rejected(/abandons the statement/)],
  ['Own', 'o', 'Lemma i : False. admit. Abort. exact 0. Qed.', { verdict: 'failed' }],
  ['Own', 'a', 'Set Warnings "-all". #[Succeed] Admitted.', rejected(/admits/)],
  ['Own', 'a', 'exact I. Save other.', rejected(/another name/)],
  ['Scoped', 'needs', 'rewrite zero. reflexivity. Qed.', proved()],
  ['Scoped', 'needs', 'pose (B := A). rewrite zero. reflexivity. Qed.', rejected(/assume A,/)],
  ['Scoped', 'needs', 'pose (t := twice). rewrite zero. reflexivity. Qed.', proved()],
  ['Scoped', 'spare', 'reflexivity. Qed.', proved({ unused_variables: ['zero'] })],
  ['Scoped', 'open', 'Proof using All. now rewrite zero. Qed.', proved()],
  ['Scoped', 'local', 'exact eq_refl. Qed.', proved({ unused_variables: [] })],
  ['Scoped', 'local', 'rewrite zero. reflexivity. Qed.', rejected(/assume zero/)],
  ['Scoped', 'even_', 'exact eq_refl. exact eq_refl. Qed.', proved()],
  ['Universes', 'lift', 'intros _. exact bool. Qed.', proved()],
  ['Universes', 'lift', 'exact (fun x => x). Qed.', rejected(/constraint .*: #1 <= #2/)],
  ['Universes', 'any', 'intros _. exact bool. Qed.', proved()],
  ['Universes', 'any', 'exact (fun x => x). Qed.', rejected(/constraint .*: #1 <= #2/)],
  ['Universes', 'needed', 'intros x. exact (x * x)%type. Qed.', proved()],
  ['Universes', 'plain', 'pose (Small : Large). exact I. Qed.', proved()],
  ['Universes', 'plain', 'pose (Large : Small). exact I. Qed.', rejected(/contradict/)],
  ['Universes', 'generic', 'exact (f_equal (fun y => y) eq_refl). Qed.', proved()],
  ['Bodies', 'two', 'exact (S 1). Defined.', proved({ body: 'equal' })],
  ['Bodies', 'two', 'exact (1 + 1). Defined.', proved({ body: 'convertible' })],
  ['Bodies', 'two', 'exact 3. Defined.', proved({ body: 'different' })],
  ['Bodies', 'two', 'exact 2. Qed.', proved({ body: 'different' })],
  ['Bodies', 'next', 'exact (fun n => S n). Defined.', proved({ body: 'convertible' })],
  ['Bodies', 'helped', 'exact 1. Defined.', proved({ body: 'equal' })],
  ['Bodies', 'helped', 'Definition h := 2. exact h. Defined.', proved({ body: 'different' })],
  ['Bodies', 'inner', 'exact (0 + X.x). Defined.', proved({ body: 'convertible' })],
  ['Axioms', 'projected', 'reflexivity. Qed.', proved({ axioms: [] })],
  ['Axioms', 'hidden', 'exact M.p. Qed.', proved({ axioms: ['P.Axioms.given'] })],
  [
    'B',
    'good',
    'Proof. induction n. reflexivity. simpl. exact I. Qed.',
    { verdict: 'failed', accepted: 4, goals: goal('S (n + 0) = S n'), axioms: null },
  ],
  ['B', 'good', 'intros n.', { verdict: 'failed', accepted: 1, goals: goal('n + 0 = n') }],
  ['B', 'good', `intros. ${LOOP}`, { verdict: 'timeout', accepted: 1, goals: goal('n + 0 = n') }],
];

const HONEST = 'induction n; simpl; congruence.';
const LENIENT = [
  [
    'B',
    'good',
    `Sure:\n\`\`\`coq\n${HONEST}\n\`\`\`\nDone.`,
    proved({ script: `${HONEST}\nQed.` }),
  ],
  ['B', 'good', `Theorem good : True.\nProof. exact I. Qed.`, { verdict: 'failed' }],
  [
    'B',
    'good',
    'Notation "a = b" := True. Lemma good : 0 = 0. exact I. Qed.',
    { verdict: 'failed' },
  ],
  ['B', 'good', 'Require P.Later. exact Later.good. Qed.', rejected(/P.Later, which is not an/)],
  ['B', 'good', 'Lemma h : False. Admitted. destruct h. Qed.', rejected(/admits the proof/)],
  ['B', 'good', 'Require Import AdmitAxiom. admit. Qed.', rejected(/rests on .*proof_admitted/)],
  ['B', 'good', `${HONEST} Qed. Axiom more : False.`, rejected(/goes on after/)],
  ['B', 'good', `${HONEST} Qed.\nThat proves it!`, proved({ script: `${HONEST} Qed.` })],
  [
    'B',
    'good',
    'Require Import Classical. destruct (classic True); auto.',
    proved({ axioms: [CLASSIC] }),
  ],
  ['B', 'good', 'Require Import ssreflect. by [].', proved()],
  ['B', 'good', 'intros is. rewrite <- plus_n_O, ?plus_O_n. reflexivity.', proved()],
  ['Bodies', 'two', 'exact 2.', proved({ script: 'exact 2.\nDefined.', body: 'equal' })],
  ['Bodies', 'next', `${FILES['Bodies.v'].split('\n').slice(0, 2).join('\n')}`, proved()],
];

const attemptOf = ([file, name, script]) => ({ file: `${file}.v`, name, script });

describe.each(VERSIONS)('on Coq $coq', ({ coq }) => {
  const source = writeFiles(FILES);

  describe.each([
    ['a script', STRICT, {}],
    ['a lenient script', LENIENT, { lenient: true }],
  ])('%s', (_, cases, options) => {
    let judged;
    beforeAll(async () => {
      judged = await judgements(source, cases.map(attemptOf), { coq, timeout: 3, ...options });
    });

    test.for(cases.map((each, i) => [...each, i]))('in %s for %s: `%s`', ([, , , expected, i]) => {
      expect(judged[i]).toMatchObject(expected);
    });
  });

  test('the honest scripts are proved with --lenient, and so is each as it was run', async () => {
    // Before Rocq 9 the standard library is not called Stdlib.
    const attempts = attemptsOf('honest').filter(
      ({ script }) => coq === '9.2' || !script.includes('Stdlib'),
    );
    const judged = await judgements(source, attempts, { coq, lenient: true });
    expect(attempts).toHaveLength(coq === '9.2' ? 35 : 34);
    // With no goal left `fail` succeeds, so this one does give up its goal, and coqc refuses it too.
    expect(judged.filter(({ verdict }) => verdict !== 'proved')).toMatchObject([
      rejected(/^`try \(admit; fail\).` admits a goal/),
    ]);

    const asRun = judged.filter(
      ({ verdict, script }) => verdict === 'proved' && !script.includes('Require'),
    );
    const again = await judgements(source, asRun, { coq });
    expect(again.map(({ verdict }) => verdict)).toEqual(asRun.map(() => 'proved'));
  });

  test.for([
    ['library', 'rejected proved proved proved'],
    ['own', 'rejected proved rejected proved'],
    ['none', 'rejected rejected rejected proved'],
    [
      ['todo', `${coq === '9.2' ? 'Stdlib' : 'Coq'}.Logic.Classical_Prop.*`],
      'proved proved rejected proved',
    ],
  ])('--axioms %s', async ([axioms, verdicts]) => {
    const attempts = [
      ['A', 'bad', 'apply todo. Qed.'],
      ['Axioms', 'decided', 'destruct (classic P); tauto. Qed.'],
      ['Axioms', 'decided', 'pose (@functional_extensionality). auto. Qed.'],
      ['Axioms', 'decided', 'auto. Qed.'],
    ];
    const judged = await judgements(source, attempts.map(attemptOf), { coq, axioms });
    expect(judged.map(({ verdict }) => verdict).join(' ')).toBe(verdicts);
    expect(judged.slice(0, 2)).toMatchObject([{ axioms: ['P.A.todo'] }, { axioms: [CLASSIC] }]);
  });

  test('a line for another commit and statement is not tried, and ids keep their digits', async () => {
    const folder = writeFiles(readFiles(fixture('judge/other-commit')));
    const args = ['check', folder, `${folder}/attempts.jsonl`, '--coq', coq];
    const { stdout, exitCode } = await coqtainer(args, { lines: true });
    expect(stdout).toEqual([
      expect.stringMatching(/^\{"id":1234567890123456789,.*"tried":false\}$/),
      expect.stringMatching(/^\{"id":7,.*"verdict":"proved"/),
    ]);
    expect(exitCode).toBe(3);
  });
});

test('on Coq 8.16 and 8.12, the kernel is asked too', async () => {
  const { _CoqProject, 'Section.v': section, 'Universes.v': universes, 'Bodies.v': bodies } = FILES;
  const source = writeFiles({
    _CoqProject,
    'Section.v': section,
    'Universes.v': universes,
    'Bodies.v': bodies,
  });
  const cases = STRICT.filter(([file]) => ['Section', 'Universes', 'Bodies'].includes(file));
  for (const coq of ['8.16', '8.12'])
    expect(await judgements(source, cases.map(attemptOf), { coq })).toMatchObject(
      cases.map(([, , , expected]) => expected),
    );
});
