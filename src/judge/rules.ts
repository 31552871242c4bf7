/** What a candidate proof may contain. docs/judging.md gives the reasons. */
import { splitCommand } from '../coq/command-text.js';
import { isFinished } from '../dataset/fields.js';
import { endingOf } from '../extract/proofs.js';

/**
 * These commands add no assumptions, cannot backtrack out of the proof, and affect nothing outside
 * Coq's state.
 */
const ALLOWED_KINDS = new Set(
  `Extend Bullet Subproof EndSubproof Proof ExactProof EndProof Abort Focus Unfocus Unfocused Restart ProofMode
   Show CheckGuard ValidateProof CheckMayEval GlobalCheck Print PrintOption MemOption Search Locate Comments
   OpenCloseScope Import Hints RemoveHints CreateHintDb SetOpacity SetStrategy SetOption AddOption
   RemoveOption Arguments ExistingInstance ExistingClass Canonical Coercion Notation SyntacticDefinition
   Reserve Generalizable Definition Fixpoint CoFixpoint Inductive Instance StartTheoremProof`
    .split(/\s+/)
    .map((kind) => `Vernac${kind}`),
);

/** Coq takes back what a command does under these. They come before any attribute. */
const UNDOING = /^(?:Time )*(Succeed|Fail)\b/;
const KERNEL_OPTION = /^(Set|Unset) (\w+ Checking|Definitional UIP|\w+ StrictProp)\b/;
const PLUGIN_AXIOM = /^(Declare Morphism|Admit Obligations)\b/;
const WRITES_FILE = /^(Print (Sorted )?Universes\b.*"|(Recursive |Separate )?Extraction[ "])/;
const OUTLASTS_ITS_STATE = /^Vernac(Chdir|Load|DeclareMLModule|AddMLPath|Back|Reset)/;

export function closesProof(kind: string | null): boolean {
  return kind === 'VernacEndProof' || kind === 'VernacExactProof';
}

export interface ScriptSentence {
  text: string;
  kind: string;
}

export interface Allowances {
  /** The sentences of the file's own proof. */
  written?: string[];
  /** One more kind of sentence to allow, in addition to the usual ones. */
  ownKind?: string;
  /** Whether it may load any library. What it has loaded is then checked afterwards. */
  mayRequire?: boolean;
  /** Whether the innermost proof is one that the script has opened. */
  isNested?: boolean;
}

/** Returns the reason why a sentence is forbidden, or undefined if it may be run. */
export function violationIn(
  { text, kind }: ScriptSentence,
  { written = [], ownKind, mayRequire, isNested }: Allowances = {},
): string | undefined {
  const { prefixes, command } = splitCommand(text);
  const isUndone = UNDOING.test(prefixes);
  if (closesProof(kind) && !isUndone && !isFinished(endingOf(text).status))
    return 'admits the proof';
  if (kind === 'VernacAbortAll' || (kind === 'VernacAbort' && !isNested && !isUndone))
    return 'abandons the statement';
  if (kind === 'VernacAssumption' || PLUGIN_AXIOM.test(command)) return 'declares an axiom';
  if (KERNEL_OPTION.test(command) || prefixes.includes('bypass_check'))
    return "changes the kernel's checks";
  if (writesFile(text)) return 'writes a file';
  if (kind === 'VernacRequire' && kind !== ownKind)
    return mayRequire || written.some((own) => normalizeSpace(own) === normalizeSpace(text))
      ? undefined
      : "loads a library that the file's own proof does not";
  // Only the judge may use the probe's commands. A script must not call or redefine them.
  return (ALLOWED_KINDS.has(kind) || kind === ownKind) && !text.includes('Coqtainer_')
    ? undefined
    : 'is no command for a proof';
}

/** Why a sentence may not run on a prover that others use later, even if nothing is judged there. */
export function disturbanceIn({ text, kind }: ScriptSentence): string | undefined {
  if (writesFile(text)) return 'writes a file';
  return OUTLASTS_ITS_STATE.test(kind) || text.includes('Coqtainer_')
    ? 'could affect the other users of this prover'
    : undefined;
}

function writesFile(sentence: string): boolean {
  const { prefixes, command } = splitCommand(sentence);
  return WRITES_FILE.test(command) || prefixes.includes('Redirect');
}

function normalizeSpace(sentence: string): string {
  return sentence.trim().replace(/\s+/g, ' ');
}
