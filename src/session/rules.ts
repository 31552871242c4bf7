/** What a candidate proof may hold. docs/sessions.md gives the reasons. */
import { codeOnly } from '../project/comments.js';
import { endingOf } from '../extract/proofs.js';

/** These assume nothing, stay inside the proof's own history, and touch nothing outside Coq's state. */
const ALLOWED_KINDS = new Set(
  `Extend Bullet Subproof EndSubproof Proof ExactProof EndProof Focus Unfocus Unfocused Restart ProofMode
   Show CheckGuard ValidateProof CheckMayEval GlobalCheck Print PrintOption MemOption Search Locate Comments
   OpenCloseScope Import Hints RemoveHints CreateHintDb SetOpacity SetStrategy SetOption AddOption
   RemoveOption Arguments ExistingInstance ExistingClass Canonical Coercion Notation SyntacticDefinition
   Reserve Generalizable Definition Fixpoint CoFixpoint Inductive Instance StartTheoremProof`
    .split(/\s+/)
    .map((kind) => `Vernac${kind}`),
);

const KERNEL_OPTION =
  /\b(Set|Unset)\s+((Guard|Positivity|Universe|Elimination)\s+Checking|Definitional\s+UIP|Allow\s+StrictProp|Cumulative\s+StrictProp)\b|#\[.*\bbypass_check\b/s;
const WRITES_FILE = /\bRedirect\s*""|^[^"]*\bPrint\b.*\bUniverses\b.*""|(?<![\w.'])Extraction\b/s;

/** Why a sentence must not even be run, if there is a reason. */
export function objectionTo({ text, kind }: { text: string; kind: string }): string | undefined {
  const code = codeOnly(text);
  if (kind === 'VernacEndProof' && endingOf(text).status === 'admitted') return 'admits the proof';
  if (kind === 'VernacAbort' || kind === 'VernacAbortAll') return 'abandons the statement';
  if (kind === 'VernacAssumption') return 'declares an axiom';
  if (KERNEL_OPTION.test(code)) return "changes the kernel's checks";
  if (WRITES_FILE.test(code)) return 'writes a file';
  return ALLOWED_KINDS.has(kind) ? undefined : 'is no command for a proof';
}
