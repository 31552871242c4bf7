/** What coqtainer asks of a running Coq, whichever protocol it speaks. */
import type { Goals, Message, Span } from '../records.js';

/** Part of a file. Every span in a reply counts from the start of the file. */
export interface Excerpt {
  bytes: Buffer;
  offset: number;
}

/** The state of Coq after some sentence. */
export type StateId = number;

export interface AddedSentence extends Span {
  state: StateId;
}

export interface Syntax {
  /** `VernacDefinition`, `VernacExtend`... */
  kind: string;
  /** An S-expression. Null if it was not asked for. */
  ast: string | null;
}

export interface ProofState {
  /** The full names of the open proofs, innermost first. */
  proofs: string[];
  /** Null outside a proof, or if they were not asked for. */
  goals: Goals | null;
}

/** Coq refused a request. The prover is still there. */
export class CoqError extends Error {
  constructor(
    message: string,
    readonly span?: Span,
  ) {
    super(message);
  }
}

/** The prover is gone, and every request that was under way fails with this. */
export class ProverDeath extends Error {
  constructor(
    /** Only a `crash` is sure to happen again under other limits. */
    readonly manner: 'crash' | 'killed' | 'timeout',
    message: string,
  ) {
    super(message);
  }
}

/**
 * Requests are answered in the order in which they were made, and need not wait for one another.
 * Only `add` must have returned before anything depends on the new tip.
 */
export interface Prover extends AsyncDisposable {
  /** The state after the last sentence that was added. */
  readonly tip: StateId;
  /** Splits text into sentences and puts them after the tip, up to the first that does not parse. */
  add(text: Excerpt, limit?: number): Promise<{ sentences: AddedSentence[]; error?: CoqError }>;
  /** Parses the first sentence of the text as if it came after the tip, and changes nothing. */
  parse(text: Excerpt): Promise<(Span & Syntax) | undefined>;
  /** Runs the document up to and including a sentence, and gives that sentence's messages. */
  execute(sentence: AddedSentence): Promise<Message[]>;
  syntax(sentence: AddedSentence): Promise<Syntax>;
  proofState(state: StateId, wanted: { goals: boolean }): Promise<ProofState>;
  /** For each name, the full names of what it may stand for, the visible one first. */
  locate(state: StateId, names: string[]): Promise<string[][]>;
}

export interface ProverOptions {
  /** The logical name of the file that will be run. */
  library: string;
  asts: boolean;
  /** How long Coq may work without finishing a sentence, in seconds. */
  timeout: number;
}
