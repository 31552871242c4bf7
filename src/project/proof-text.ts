/** Finds the end of a proof in text that Coq has rejected, and so cannot be asked about. */
import { blankingProse } from './comments.js';

const SENTENCE_START = String.raw`(?<=^\s*|\.\s+|[{}]\s*)`;
const CLOSING = String.raw`(?:Time\s+)?(?<closing>Qed|Defined|Admitted|Abort|Save)\b[^.]*\.`;
const STATEMENT = String.raw`(?:Theorem|Lemma|Corollary|Proposition|Fact|Remark|Example|Definition|Fixpoint|Inductive|Instance|Goal|End)\s`;

export interface ProofEnd {
  offset: number;
  /** The closing command's keyword. Undefined if the author left the proof open. */
  closing: string | undefined;
}

/** `rest` starts at a sentence inside the proof. An open proof ends before the next statement. */
export function findProofEnd(rest: string): ProofEnd {
  const pattern = new RegExp(`(?=[A-Z])${SENTENCE_START}(?:${CLOSING}|(?=${STATEMENT}))`);
  const match = pattern.exec(blankingProse(rest));
  if (!match) return { offset: rest.length, closing: undefined };
  return { offset: match.index + match[0].length, closing: match.groups?.closing };
}
