/** The arguments and results of a session's calls. */
import { CoqError, type ProverError, spanOfError } from '../coq/prover.js';
import type { ExportedGoal } from '../dataset/goal-rows.js';
import type { GoalGroups, Message, Span } from '../model/records.js';
import type { SourceText } from '../model/source-text.js';
import type { Extra } from '../model/vocabulary.js';
import type { PolishOptions } from '../term/polish/polish.js';

export interface ViewOptions {
  /** Large fields to add, as for `export`. */
  with?: Extra[];
  polish?: PolishOptions;
}

export interface CallOptions extends ViewOptions {
  /** In seconds, for the whole call. */
  timeout?: number;
  /** On abort, the call throws the signal's reason and the session stays usable. */
  signal?: AbortSignal;
}

export interface Sentence extends Span {
  index: number;
  line: number;
  text: string;
}

/** Where a session stands. */
export interface Position {
  /** The id to pass to `restore`. It stays valid until it is freed. */
  state: number;
  /** The full names of the open proofs, innermost first. */
  proofs: string[];
  goals: GoalGroups<ExportedGoal> | null;
  /** Equal for states whose goals print the same. Null if `goals` is. */
  hash: string | null;
}

/** A sentence that `execute` has run. */
export interface Executed {
  text: string;
  kind: string | null;
  /** The state after the sentence. */
  state: number;
  /** Whether Coq reported an axiom, an `admit`, or a declaration with a kernel check off. */
  assumes: boolean;
  ast?: string | null;
}

export interface Execution extends Position {
  sentences: Executed[];
}

/** A row of the `proofs` table can be passed. `start` distinguishes proofs of the same name. */
export interface ProofName {
  name: string;
  start?: number;
}

/** The first proof that fits all that is given. */
export interface ProofPlace extends Partial<ProofName> {
  /** A line of its statement, from 1. */
  line?: number;
  /** With `line`, a place in its statement. It counts characters, from 0. */
  column?: number;
}

/** One of a file's own proofs. */
export interface WrittenProof extends ProofName {
  start: number;
  statement: string;
  /** The state after the statement. */
  opened: number;
  /** The state after the closing command, if that is `Qed` or `Defined`. */
  finished: number | undefined;
}

/** The proof that a session is in, or has last closed. */
export interface CurrentProof extends Omit<WrittenProof, 'finished'> {
  /** Whether the statement and all before it are the file's own text. */
  isOwn: boolean;
  /** The sentences that have run since the statement. */
  sentences: string[];
  isClosed: boolean;
}

/** A proof, or the last sentence boundary before a line or at or before a byte offset. */
export type Destination = string | ProofName | { line: number } | { offset: number };

export interface SessionError {
  /** `crash` includes running out of memory. */
  kind: 'coq' | 'timeout' | 'crash';
  message: string;
  /** Byte offsets and a line number in the text that was given, or in the file for `goTo`. */
  start: number;
  end: number;
  line: number;
}

/** After a failure, the session is where it was before the call. */
export type Result<T> =
  ({ ok: true; messages: Message[] } & T) | { ok: false; error: SessionError; messages: Message[] };

/** A prover's error, with the part of the text that it was working on. */
export class SentenceFailure extends Error {
  constructor(
    readonly error: ProverError,
    readonly span: Span,
    /** The number to add to one of Coq's offsets to get an offset in that text. */
    private readonly shift = 0,
  ) {
    super(error.message);
  }

  placedIn(text: SourceText): SessionError {
    const { error, span, shift } = this;
    const { start, end } = spanOfError(error, span, shift);
    const place = { start, end: Math.min(end, text.bytes.length), line: text.lineAt(start) };
    if (error instanceof CoqError) return { kind: 'coq', message: error.message, ...place };
    const kind = error.fault === 'timeout' ? 'timeout' : 'crash';
    return { kind, message: `Coq ${error.message}.`, ...place };
  }
}
