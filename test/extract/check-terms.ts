/** Every kind of node, and one vocabulary of sentences, must read the same on every Coq. */
import { beforeAll, expect, test } from 'vitest';

import { parseExactPolish, polish } from '../../src/index.js';
import { extractAll, termsIn } from '../support/extraction.js';
import { writeFiles } from '../support/files.js';

const TERMS = `
  Inductive tree := leaf | node (l : forest) with forest := grove (t : tree) (n := 0) (m : nat).
  CoInductive stream := more (rest : stream).
  Module M. Section S. Variable v : nat. Inductive inner := made. Goal made = made /\\ v = v. Abort. End S. End M.
  Goal forall (A : Type) (P : Prop) (B : Set), (A -> P) -> @eq (B -> Prop) (fun x : B => P) (fun x => let y := x in P). Abort.
  Goal (0 : nat) = (0 <: nat). Abort.
  Goal forall f, match f with grove t m => m end = 0. Abort.
  Goal forall n (e : n = 0), match e in _ = k return k = k with eq_refl => eq_refl end = eq_refl. Abort.
  Goal (fix a (u : unit) t := match t with leaf => 0 | node f => b f end
        with b f := match f with grove t _ => a tt t end for b) = fun f => 0. Abort.
  Goal (cofix s := more s) = cofix s := more s. Abort.
  Goal forall a b : nat, exists n, n = a. intros. pose (c := b). eexists. Abort.`;

/** The syntax of these changes with the version. */
const primitives = ({ series, core }) => {
  const [integers, scope] = series < 814 ? ['Int63', 'int63'] : ['PrimInt63', 'uint63'];
  return {
    ...(series >= 811 && {
      'Numbers.v': `From ${core} Require Import ${integers} PrimFloat.
        Goal (9223372036854775807%${scope}, 0.5%float) = (0%${scope}, (-2)%float). Abort.`,
    }),
    ...(series >= 813 && {
      'Arrays.v': `From ${core} Require Import ${series < 900 ? 'PArray' : 'PrimArray'}. Goal [| 1; 2 | 0 |] = [| | 3 |]. Abort.`,
    }),
    ...(series >= 820 && {
      'Strings.v': `From ${core} Require Import PrimString. Goal "a é"%pstring = ""%pstring. Abort.`,
    }),
  };
};

const KINDS = {
  'Require Import Setoid.': 'Require',
  'Notation one := 1.': 'SyntacticDefinition',
  'Reserved Notation "a +++ b" (at level 50).': 'ReservedNotation',
  'Infix "+++" := plus.': 'Notation',
  'Declare Scope mine.': 'DeclareScope',
  'Local Unset Printing Notations.': 'SetOption',
  'Inductive two := a | b.': 'Inductive',
  'Scheme Equality for two.': 'SchemeEquality',
  'Class C := { c : nat }.': 'Inductive',
  '#[local] Instance i : C := { c := 0 }.': 'Instance',
  'Create HintDb db.': 'CreateHintDb',
  'Local Hint Resolve I : db.': 'Hints',
  'Local Hint Cut [_] : db.': 'Extend',
  'Ltac t := idtac.': 'Extend',
  'Print Ltac t.': 'Extend',
  'Time Print two.': 'Print',
  'Fail Definition x := y.': 'Definition',
  'Lemma l : True /\\ True.': 'StartTheoremProof',
  'Proof with idtac.': 'Proof',
  'split.': 'Extend',
  '2: {': 'Subproof',
  'exact I.': 'Extend',
  '}': 'EndSubproof',
  '-': 'Bullet',
  'Check I.': 'CheckMayEval',
  'trivial.': 'Extend',
  'Qed.': 'EndProof',
};

export function checkTerms(setup) {
  const { series, backend, hasProbe, hasTerms, core, options } = setup;
  const kinds = Object.fromEntries(
    Object.entries(KINDS).filter(([, kind]) => series >= 810 || kind !== 'DeclareScope'),
  );
  let data;
  beforeAll(async () => {
    // `idtac` makes a step, which has the goal before it.
    const withSteps = (text) => text.replaceAll('Abort.', 'idtac. Abort.');
    const files = Object.entries({ 'Terms.v': TERMS, ...primitives(setup) });
    const source = writeFiles({
      _CoqProject: '-Q . P',
      ...Object.fromEntries(files.map(([name, text]) => [name, withSteps(text)])),
      'Kinds.v': Object.keys(kinds).join('\n'),
      'Probe.v':
        'Definition Coqtainer_terms := 0. Print ML Modules. Print ML Path. Print LoadPath.',
      // sertop cannot pass on what the profiler tells.
      ...(backend !== 'sertop' && {
        'Profile.v': 'Set Ltac Profiling. Goal True. auto. Show Ltac Profile. Qed.',
      }),
    });
    data = await extractAll(source, await options());
  });

  const goalsIn = (file) =>
    data.stepsWithTerms
      .filter((step) => step.file === file && step.tactic === 'idtac.')
      .map(({ before }) => before.focused[0]);
  const exactIn = (file) =>
    goalsIn(file).map(({ term }) =>
      polish(term, { exact: true }).replace(new RegExp(`\\b${core}\\.Init\\.\\w+\\.`, 'g'), ''),
    );

  test('replays each file with no warning, and tells once what the run lacks', () => {
    expect(data.result).toMatchObject({ status: 'ok', notes: [] });
    const lacks = [
      ...(backend === 'coqidetop' ? [expect.stringMatching(/^`ast` is null/)] : []),
      ...(hasProbe ? [] : [expect.stringMatching(/^The probe.*does not compile/)]),
    ];
    expect(data.result.warnings).toEqual(lacks);
    expect(data.events.filter(({ type }) => type === 'warning').map(({ text }) => text)).toEqual(
      lacks,
    );
  });

  test('names the kinds of sentences as Coq 8.20 does', () => {
    const sentences = data.sentences.filter(({ file }) => file === 'Kinds.v');
    expect(
      Object.fromEntries(sentences.map(({ text, kind }) => [text, kind.replace('Vernac', '')])),
    ).toEqual(kinds);
  });

  test('shows a file nothing of the probe', () => {
    const messages = data.sentences
      .filter(({ file }) => file === 'Probe.v')
      .flatMap((each) => each.messages);
    expect(messages.length).toBeGreaterThanOrEqual(2);
    expect(JSON.stringify(data.sentences)).not.toContain('total time');
    expect(messages.flatMap(({ text }) => text.match(/.*coqtainer.*/gi) ?? [])).toEqual([]);
  });

  if (!hasTerms) return;

  test('has the same trees', () => {
    expect(exactIn('Terms.v').slice(0, -1)).toEqual([
      'ind:and/2 ind:eq/3 ind:P.Terms.M.inner construct:P.Terms.M.made construct:P.Terms.M.made ind:eq/3 ind:nat var:v var:v',
      'prod:A/2 sort:Type prod:P/2 sort:Prop prod:B/2 sort:Set prod:_/2 prod:_/2 rel:A rel:P ind:eq/3 prod:_#1/2 rel:B sort:Prop lambda:x/2 rel:B rel:P lambda:x/2 rel:B let:y/3 rel:x rel:B rel:P',
      'ind:eq/3 ind:nat cast:default/2 construct:O ind:nat cast:vm/2 construct:O ind:nat',
      'prod:f/2 ind:P.Terms.forest ind:eq/3 ind:nat case:P.Terms.forest/3 rel:f return:f#1/1 ind:nat branch:P.Terms.grove:t:n:m/1 rel:m construct:O',
      'prod:n/2 ind:nat prod:e/2 ind:eq/3 ind:nat rel:n construct:O ind:eq/3 ind:eq/3 ind:nat construct:O construct:O case:eq/3 rel:e return:k:e#1/1 ind:eq/3 ind:nat rel:k rel:k branch:eq_refl/1 construct:eq_refl/2 ind:nat rel:n construct:eq_refl/2 ind:nat construct:O',
      [
        'ind:eq/3 prod:f/2 ind:P.Terms.forest ind:nat fix:1/2',
        'function:a:1/2 prod:u/2 ind:unit prod:t/2 ind:P.Terms.tree ind:nat lambda:u/2 ind:unit lambda:t/2 ind:P.Terms.tree',
        'case:P.Terms.tree/4 rel:t return:t#1/1 ind:nat branch:P.Terms.leaf/1 construct:O branch:P.Terms.node:f/1 rel:b/1 rel:f',
        'function:b:0/2 prod:f/2 ind:P.Terms.forest ind:nat lambda:f/2 ind:P.Terms.forest',
        'case:P.Terms.forest/3 rel:f return:f#1/1 ind:nat branch:P.Terms.grove:t:n:m/1 rel:a/2 construct:tt rel:t',
        'lambda:f/2 ind:P.Terms.forest construct:O',
      ].join(' '),
      'ind:eq/3 ind:P.Terms.stream cofix:0/1 function:s/2 ind:P.Terms.stream construct:P.Terms.more/1 rel:s cofix:0/1 function:s/2 ind:P.Terms.stream construct:P.Terms.more/1 rel:s',
    ]);
  });

  test('has evars with their arguments, and the bodies of hypotheses', () => {
    const { hypotheses, term } = goalsIn('Terms.v').at(-1);
    const variable = (name) => ({ kind: 'var', name });
    const nat = { kind: 'ind', name: `${core}.Init.Datatypes.nat` };
    expect(hypotheses).toMatchObject([
      { names: ['a', 'b'], term: nat, body_term: null },
      { names: ['c'], term: nat, body_term: variable('b') },
    ]);
    const args = ['a', 'b', 'c'].map(variable);
    expect(term.args[1]).toEqual({ kind: 'evar', id: expect.any(Number), args });
  });

  test('has primitive values', () => {
    const readableIn = (file) => goalsIn(file).map(({ term }) => polish(term, { delimited: true }));
    const expected = {
      'Numbers.v': ['=(pair(9223372036854775807, 0.5), pair(0, -2))'],
      'Arrays.v': ['=(array(1, 2, 0), array(3))'],
      'Strings.v': ['=("a\\u0020é", "")'],
    };
    for (const file of Object.keys(primitives(setup)))
      expect(readableIn(file)).toEqual(expected[file]);
  });

  test('reads every exact form back', () => {
    const terms = termsIn(data.stepsWithTerms);
    expect(terms.length).toBeGreaterThan(20);
    expect(terms.map((term) => parseExactPolish(polish(term, { exact: true })))).toEqual(terms);
  });
}
