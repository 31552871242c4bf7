/** Names the kinds of sentences the same way for every version, by the constructors of Coq 8.20. */
import { splitCommand } from './command-text.js';

const RENAMED = new Map([
  ['VernacAbbreviation', 'VernacSyntacticDefinition'],
  ['VernacDeclareClass', 'VernacExistingClass'],
  ['VernacDeclareInstances', 'VernacExistingInstance'],
  ['VernacInfix', 'VernacNotation'],
  ['VernacSyntaxExtension', 'VernacReservedNotation'],
  ['VernacUnsetOption', 'VernacSetOption'],
]);

/** Maps a constructor of older versions to the one that 8.20 has split off from it. */
const SPLIT_OFF = new Map([
  ['VernacInstance', 'VernacDeclareInstance'],
  ['VernacScheme', 'VernacSchemeEquality'],
]);

/** `own` is this Coq version's name for the kind, or null if Coq could not be asked. */
export function commonKind(own: string | null, text: () => string): string {
  if (own === null) return kindOfText(text());
  const narrower = SPLIT_OFF.get(own);
  return narrower && kindOfText(text()) === narrower ? narrower : (RENAMED.get(own) ?? own);
}

const SELECTOR = String.raw`(?:(?:\d[\d ,-]*|all|!|\[[^\]]*\]) ?: ?)?`;

/** The first match wins. A sentence that matches none is a tactic or a plugin's command. */
const BY_FIRST_WORDS = Object.entries({
  Extend: String.raw`(Print|Locate) (Ltac2?|Rewrite HintDb|Extraction|Firstorder|Equivalent|Rings|Fields)|Show (Ltac|Obligation|Extraction|Zify|Lia)|Hint (Rewrite|View|Cut)|Set Firstorder Solver|Derive|Declare (Left|Right|Equivalent|Morphism)|Add (Parametric|Relation|Setoid|Morphism|Ring|Field|Zify)`,
  Bullet: String.raw`[-+*]+$`,
  Subproof: String.raw`${SELECTOR}\{$`,
  EndSubproof: String.raw`\}$`,
  ProofMode: 'Proof Mode',
  Proof: String.raw`Proof ?\.$|Proof (using|with)`,
  ExactProof: 'Proof',
  EndProof: 'Qed|Defined|Admitted|Save',
  AbortAll: 'Abort All',
  Abort: 'Abort',
  StartTheoremProof: 'Theorem|Lemma|Fact|Remark|Corollary|Proposition|Property',
  Fixpoint: '(Let )?Fixpoint',
  CoFixpoint: '(Let )?CoFixpoint',
  Definition: String.raw`Definition|Example|Let|SubClass|Goal|(Coercion|Canonical) .*(:=)`,
  Inductive: 'Inductive|CoInductive|Variant|Record|Structure|Class',
  Assumption: 'Axioms?|Conjectures?|Parameters?|Variables?|Hypothes[ie]s',
  DeclareInstance: 'Declare Instance',
  ExistingInstance: 'Existing Instances?',
  ExistingClass: 'Existing Class',
  Require: String.raw`Require|From \S+ Require`,
  ExtraDependency: String.raw`From \S+ Extra Dependency`,
  Import: 'Import|Export',
  BeginSection: 'Section',
  EndSegment: 'End',
  DeclareModuleType: 'Module Type',
  DefineModule: 'Module',
  DeclareModule: 'Declare Module',
  DeclareMLModule: 'Declare ML Module',
  DeclareScope: 'Declare Scope',
  DeclareCustomEntry: 'Declare Custom Entry',
  DeclareReduction: 'Declare Reduction',
  ReservedNotation: 'Reserved (Notation|Infix)',
  Notation: 'Notation ""|Infix',
  SyntacticDefinition: 'Notation|Abbreviation',
  EnableNotation: '(Enable|Disable) Notation',
  OpenCloseScope: '(Open|Close) Scope',
  Delimiters: '(Delimit|Undelimit) Scope',
  BindScope: 'Bind Scope',
  IdentityCoercion: 'Identity Coercion',
  Reserve: 'Implicit Types?',
  CreateHintDb: 'Create HintDb',
  RemoveHints: 'Remove Hints',
  Hints: 'Hint',
  SetOption: 'Set|Unset',
  AddOption: 'Add',
  RemoveOption: 'Remove',
  MemOption: 'Test .* for',
  PrintOption: 'Test|Print Table',
  SetOpacity: 'Opaque|Transparent',
  SetStrategy: 'Strategy',
  SchemeEquality: 'Scheme (Boolean )?Equality',
  CombinedScheme: 'Combined Scheme',
  NameSectionHypSet: 'Collection',
  Universe: 'Universes?',
  CheckMayEval: `${SELECTOR}(Check|Eval|Compute)`,
  GlobalCheck: 'Type',
  Print: `Print|Inspect|${SELECTOR}About`,
  Search: `${SELECTOR}Search(Pattern|Rewrite|Head|About)?`,
  CheckGuard: 'Guarded',
  ValidateProof: 'Validate Proof',
  UndoTo: 'Undo To',
  ResetInitial: 'Reset Initial',
  ResetName: 'Reset(?! Ltac| Extraction)',
  Symbol: 'Symbols?',
  AddRewRule: 'Rewrite Rules?',
  Chdir: 'Cd|Pwd',
})
  .concat(
    `Arguments Attributes Back Canonical Coercion Comments Constraint Context Focus Generalizable Include
     Instance Load Locate Primitive Register Restart Scheme Show Undo Unfocus Unfocused`
      .split(/\s+/)
      .map((word) => [word, word]),
  )
  .map(([kind, words]) => ({
    kind: `Vernac${kind}`,
    pattern: new RegExp(String.raw`^(?:${words})(?:(?<!\w)|(?![\w']))`),
  }));

/**
 * Guesses the kind when Coq cannot be asked. It can be wrong about a plugin's command that starts
 * like one of Coq's own.
 */
export function kindOfText(sentence: string): string {
  const { command } = splitCommand(sentence);
  return BY_FIRST_WORDS.find(({ pattern }) => pattern.test(command))?.kind ?? 'VernacExtend';
}
