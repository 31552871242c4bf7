/** Finds sentences and the ends of proofs in text that Coq cannot be asked about. */
import type { Span } from '../model/records.js';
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

/** Bullets and braces count as part of no sentence. A notation with a full stop in it may mislead this. */
export function findSentences(text: string): Span[] {
  const sentences = blankingProse(text).matchAll(/[^\s{}*+-][^]*?(?:(?<!\.)\.|\.\.\.)(?=\s|$)/g);
  return [...sentences].map(({ 0: { length }, index }) => ({ start: index, end: index + length }));
}
