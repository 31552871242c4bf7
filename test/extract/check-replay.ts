import { beforeAll, expect, test } from 'vitest';

import { expectSpansOfCoqc } from '../support/coqc-time.js';
import { extractAll } from '../support/extraction.js';
import { writeFiles } from '../support/files.js';

const range = (count, make) => Array.from({ length: count }, (_, i) => make(i));

const FILES = {
  _CoqProject: '-Q . P',
  'Mutual.v': `
    Theorem even_ok : forall n : nat, n = n with odd_ok : forall n : nat, n + 0 = n + 0.
    Proof. reflexivity. reflexivity. Qed.
    Fixpoint f (n : nat) : nat with g (n : nat) : nat. exact 0. exact 1. Defined.`,
  'Modules.v': `
    Module A. Definition x := 0.
      Module B. Definition x := 1. Inductive t := c. Notation ab := x.
        Section S. Variable v : nat. Definition y := v. Check (y, v, fun z : nat => z). End S.
      End B.
      Check (x, B.x).
    End A.
    Definition x := 2. Check (x, A.x, A.B.x, A.B.c, A.B.ab).
    Import A.B. Check x.
    Module Type T. Parameter p : nat. End T.
    Module F (X : T). Lemma same : X.p = X.p. reflexivity. Qed. End F.
    Module I. Definition p := 0. End I. Module G := F I. Check G.same.`,
  'Endings.v': `
    Goal True. Fail Qed. exact I. (* Admitted *) Time Qed.
    Goal nat. exact 0. Defined named.
    Lemma back : True /\\ True. split. Undo. split. Restart. now split. Qed.
    Class C := { field : nat }. Local Instance inst : C. Proof. exact {| field := 0 |}. Defined.
    Set Nested Proofs Allowed. Lemma one : False. Lemma two : False. Abort All.`,
  'Goals.v': `
    Lemma evars : exists n, n = 1 /\\ n > 0. eexists. split. reflexivity. auto. Qed.
    Lemma printing : 1 = 1 /\\ 2 = 2. split. Set Printing All. reflexivity. Unset Printing All. reflexivity. Qed.
    Lemma order (a b : nat) (H : a = b) : (0 = 0 /\\ 1 = 1 /\\ 2 = 2) /\\ 3 = 3.
    split. { repeat apply conj. 2: { reflexivity. } all: reflexivity. } reflexivity. Qed.
    Lemma wide : ${range(80, () => 'True /\\ (').join('')}True${')'.repeat(80)}. Proof. tauto. Qed.
    Set Printing Depth 5. Lemma cut : ${range(9, () => 'True').join(' /\\ ')}. Proof. tauto. Qed. Unset Printing Depth.
    Lemma typed (p : nat * nat) : nat * nat. idtac. Abort.
    Lemma shown : True. idtac "once". Ltac inside := idtac. Check I. exact I. Qed. Require Setoid.`,
  // Several batches, with a comment, a string and a sentence that are each longer than one.
  'Long.v': [
    ...range(900, (i) => `Lemma l${i} : ${i % 7} = ${i % 7}.\nProof. reflexivity. Qed.`),
    `(* ${'A dot.\n'.repeat(10_000)} *)`,
    `Goal True. idtac; [ idtac\n${'                    \n'.repeat(3000)} ]. Fail fail "${'dot.\n'.repeat(9000)}". exact I. Qed.`,
  ].join('\n'),
  'Boundaries.v': `
    Notation "a .:. b" := (a + b) (at level 50). Check 1 .:. 2 .:.
      3.
    Notation "'[[' x ; .. ; y ']]'" := (cons x .. (cons y nil) ..). Check [[ 1 ; 2 ]].
    Notation "{{ x }}" := (x, x). Lemma sub : {n | n = 0} * ({{ 1 }} = (1, 1)).
    Proof with auto. split. 2:{reflexivity. } (* c. *) 1 (* d. *) : {exists 0... } Defined.
    Goal (True /\\ True) /\\ True /\\ True. refine (conj (conj ?[a] _) _). [a]: { exact I. }
    --exact I. --split. +++ idtac "a. "" b. (*". exact I. +++ Fail }
    { { exact I. }
    } Qed.
    Goal True. pose (f (x : {n : nat | n > 0}) := 1). pose (g (x : 1 .:. 1 = 2) := 1).
    pose (h (x : nat *${' '.repeat(40_000)}
    nat) := 1). exact I. Qed.
    Check (* in. (* nested. *) "*). " <a> &amp; *) 0.\tCheck 1.`,
  'Lexer.v': 'Definition a := 0.\n(* "*)" *) Definition b := 0.',
  'Syntax.v': 'Check 0.\nCheck (1 2]. Check 2. Check 3.',
  'Bullet.v': 'Goal True /\\ True. split.\n2: { - exact I. } exact I. Qed.',
  'Pending.v': 'Lemma open : True. Proof.',
  'Unclosed.v': 'Section S.',
  'Tactic.v': 'Ltac bad := exact 0.\nGoal True.\nbad.',
  'Utf16.v': Buffer.from('\uFEFFCheck 0.', 'utf16le'),
};

export function checkReplay({ series, hasProbe, hasSerapi, hasTrees, core, options }) {
  const source = writeFiles({
    ...FILES,
    'Plugins.v': `
      Require Import ssreflect. Lemma ssr n : n + 0 = n. Proof. by rewrite -plus_n_O. Qed.
      ${series >= 811 ? 'From Ltac2 Require Import Ltac2.' : ''} Lemma two : True. Proof. exact I. Qed.`,
  });
  let data;
  beforeAll(async () => {
    data = await extractAll(source, await options());
  });

  const goalsAfter = (proof, index) => data.stepsOf(proof)[index].after;
  const conclusions = (goals) => goals.map(({ conclusion }) => conclusion);

  test('agrees with coqc on every boundary, with no warning', async () => {
    await expectSpansOfCoqc(data, source, await options());
    expect(data.counts['Long.v']).toBe(3605);
    expect(data.files.flatMap(({ warnings }) => warnings)).toEqual([]);
  });

  test('gives mutual lemmas one proof that has all their names', () => {
    expect(data.proofs.filter(({ file }) => file === 'Mutual.v')).toMatchObject([
      { name: 'P.Mutual.even_ok', mutual: ['P.Mutual.odd_ok'], status: 'qed' },
      { name: 'P.Mutual.f', mutual: ['P.Mutual.g'], status: 'defined' },
    ]);
    expect(goalsAfter('even_ok', 0).focused).toHaveLength(2);
    if (hasTrees)
      expect(data.sentences.find(({ kind }) => kind === 'VernacFixpoint').ast).toContain(
        series >= 811 ? '(fname ((v (Id f))' : '((v (Id f))',
      );
  });

  test.each([
    ['Check (y, v, fun z : nat => z).', ['P.Modules.A.B.y', `${core}.Init.Datatypes.nat`]],
    ['Check (x, B.x).', ['P.Modules.A.x', 'P.Modules.A.B.x']],
    [
      'Check (x, A.x, A.B.x, A.B.c, A.B.ab).',
      // `ab` stands for `A.B.x`. Only the probe can tell that.
      ['x', 'A.x', 'A.B.x', 'A.B.c', ...(hasProbe ? [] : ['A.B.ab'])].map((x) => `P.Modules.${x}`),
    ],
    // An older glob has nothing on imported modules.
    ['Import A.B.', series <= 814 ? [] : ['P.Modules.A.B']],
    ['Check x.', ['P.Modules.A.B.x']],
    ['Check G.same.', ['P.Modules.G.same']],
  ])('qualifies the names in %s', (text, references) => {
    expect(data.sentence(text).references).toEqual(references);
  });

  test('follows every way to end, undo or restart a proof', () => {
    const proofs = data.proofs.filter(({ file }) => file === 'Endings.v');
    expect(
      proofs.map(({ name, status }) => `${name.slice('P.Endings.'.length)} ${status}`),
    ).toEqual([
      'Unnamed_thm qed',
      'named defined',
      'back qed',
      'inst defined',
      'one aborted',
      'two aborted',
    ]);
    expect(data.stepsOf('back').map(({ after }) => after.focused.length)).toEqual([2, 1, 2, 1, 0]);
    expect(data.proof('same').name).toBe('P.Modules.F.same');
  });

  test('prints a waiting goal anew when an evar or an option changes it', () => {
    expect(conclusions(goalsAfter('evars', 1).focused)).toEqual(['?n = 1', '?n > 0']);
    expect(goalsAfter('evars', 2)).toMatchObject({
      focused: [{ conclusion: '1 > 0' }],
      shelved: [],
    });
    expect(conclusions(goalsAfter('printing', 2).focused)).toEqual(['@eq nat (S (S O)) (S (S O))']);
    expect(conclusions(goalsAfter('printing', 3).focused)).toEqual(['2 = 2']);
  });

  test('keeps background goals in order, and hypotheses oldest first', () => {
    const { focused, background } = goalsAfter('order', 3);
    expect(conclusions(background)).toEqual(['0 = 0', '2 = 2', '3 = 3']);
    expect(focused[0].hypotheses.map(({ names }) => names)).toEqual([['a', 'b'], ['H']]);
  });

  test('prints a type as a type', () => {
    expect(goalsAfter('typed', 0).focused).toMatchObject([
      { hypotheses: [{ type: 'nat * nat' }], conclusion: 'nat * nat' },
    ]);
  });

  test('neither wraps nor shortens a goal', () => {
    if (hasProbe)
      expect(goalsAfter('cut', 0).focused[0].conclusion).toBe(range(9, () => 'True').join(' /\\ '));
    expect(goalsAfter('wide', 0).focused[0].conclusion).toBe(range(81, () => 'True').join(' /\\ '));
  });

  test('gives each message once, to the sentence that caused it', () => {
    const talkative = data.sentences.filter(
      ({ file, messages }) => file === 'Goals.v' && messages.length > 0,
    );
    expect(
      talkative.map(({ text, messages }) => [text, ...messages.map((message) => message.text)]),
    ).toEqual([
      ['idtac "once".', 'once'],
      ['Check I.', 'I\n     : True'],
    ]);
  });

  test('gives a warning of the parser to the sentence that it was reading', () => {
    expect(data.sentence('Definition a := 0.').messages).toEqual([]);
    expect(data.sentence('Definition b := 0.').messages).toMatchObject([
      { level: 'warning', text: /Not interpreting/ },
    ]);
  });

  test('has trees and premises for ssreflect, and goals under Ltac2', () => {
    const { ast, references } = data.sentence('by rewrite -plus_n_O.');
    // Without SerAPI, the arguments of a plugin's tactic are text, and that of 8.9 leaves out ssreflect's.
    if (hasTrees && series >= 810)
      expect(ast).toContain(hasSerapi ? '(Id plus_n_O)' : '(Text "rewrite -plus_n_O")');
    expect(references).toEqual([`${core}.Init.Peano.plus_n_O`]);
    expect(conclusions(goalsAfter('Plugins.two', 0).focused)).toEqual(['True']);
  });

  test('gives the cause of a failure that is in no sentence, or far from its own', () => {
    expect(data.file('Pending.v')).toMatchObject({
      status: 'failed',
      error: { message: expect.stringContaining('pending proofs') },
    });
    expect(data.proof('open').status).toBe('failed');
    expect(data.file('Unclosed.v').error.message).toBe('The section S needs to be closed.');
    expect(data.file('Tactic.v').error.line).toBe(3);
    expect(data.file('Syntax.v')).toMatchObject({
      sentences: 1,
      error: { line: 2, start: 19, end: 20 },
    });
    expect(data.file('Bullet.v').error.line).toBe(2);
    expect(data.file('Utf16.v').error.message).toContain('UTF-16');
  });
}
