/** The spans and premises of a stored proof, worked out from its sentences. */
import type { Span } from '../model/records.js';
import { itemOf } from './item-of.js';
import type { FileRecords } from './stored.js';

export interface ProofScript {
  statement: Span;
  /** From the statement to the end of the proof. */
  whole: Span;
  /** Null if the premises of some sentence are not known. */
  premises: string[] | null;
}

export function scriptOf(
  { sentences }: FileRecords,
  proof: FileRecords['proofs'][number],
): ProofScript {
  const statement = itemOf(sentences, proof.statement);
  const script = [...proof.steps, proof.closing ?? []]
    .flat()
    .map((index) => itemOf(sentences, index));
  const isKnown = [statement, ...script].every(({ premises }) => premises);
  return {
    statement,
    whole: { start: statement.start, end: (proof.admitted ?? script.at(-1) ?? statement).end },
    premises: isKnown ? [...new Set(script.flatMap(({ premises }) => premises ?? []))] : null,
  };
}
