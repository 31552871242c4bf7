/** What coqtainer asks of a running Coq, whichever protocol it speaks. */
import { type Fault, faultIn } from '../model/fault.js';
import type { FileError, Goals, Message, Span } from '../model/records.js';
import type { SourceText } from '../model/source-text.js';
import type { Detail } from '../model/vocabulary.js';
import type { CompilerCall } from '../trace/compiler-calls.js';
import type { Declared, SentDeclaration } from './declared.js';
import type { Installation } from './installation.js';
import type { Effects, Statement, Universes } from './kernel.js';

/** Part of a file. Every span in a reply counts from the start of the file. */
export interface Excerpt {
  bytes: Buffer;
  offset: number;
}

export function sliceOf({ bytes, offset }: Excerpt, { start, end }: Span): Excerpt {
  return { bytes: bytes.subarray(start - offset, end - offset), offset: start };
}

/** An invalid token. Ltac's parser can look ahead forever at the end of a text, but stops here. */
const STOP = Buffer.from(' \x01');

/** Makes a text that may end inside a sentence safe to parse. */
export function markCut({ bytes, offset }: Excerpt): Excerpt {
  return { bytes: Buffer.concat([bytes, STOP]), offset };
}

/** The state of Coq after some sentence. */
export type StateId = number;

export interface AddedSentence extends Span {
  state: StateId;
}

export interface Syntax {
  /** `VernacDefinition`, `VernacExtend`..., as Coq 8.20 calls them. */
  kind: string;
  /** An S-expression. Null if it was not asked for, or the prover has none. */
  ast: string | null;
}

/** How much detail to report about goals. `terms` includes `text`. */
export type GoalDetail = 'terms' | 'text' | 'none';

export interface ProofState {
  /** The full names of the open proofs, innermost first. See `withOuterProofs`. */
  proofs: string[];
  /** Null outside a proof, or if they were not asked for. */
  goals: Goals | null;
}

/**
 * Restores the outer open proofs from the previous state. Coq 8.16 and nearby versions name only
 * the innermost proof, and so does sertop without the probe.
 */
export function withOuterProofs(named: string[], openBefore: string[]): string[] {
  const [innermost, outer] = named;
  if (innermost === undefined || outer !== undefined) return named;
  const depth = openBefore.lastIndexOf(innermost);
  return depth < 0 ? [innermost, ...openBefore] : openBefore.slice(depth);
}

/** Coq rejected a request. The prover is still running. */
export class CoqError extends Error {
  /** Set if Coq was interrupted or ran out of a resource, in which case the text may be correct. */
  readonly fault: Fault | undefined;

  constructor(
    message: string,
    readonly span?: Span,
  ) {
    super(message);
    this.fault = message.includes('User interrupt') ? 'interrupted' : faultIn(message);
  }
}

/** The prover's process has ended or is unusable. Every pending request fails with this error. */
export class ProverDeath extends Error {
  constructor(
    readonly fault: Fault,
    message: string,
  ) {
    super(message);
  }
}

/** What a request to a prover can fail with. */
export type ProverError = CoqError | ProverDeath;

export function isProverError(error: unknown): error is ProverError {
  return error instanceof CoqError || error instanceof ProverDeath;
}

/** Where in `sentence` the error lies. `shift` turns Coq's offsets into those of `sentence`. */
export function spanOfError(error: ProverError, sentence: Span, shift = 0): Span {
  if (!(error instanceof CoqError) || !error.span) return sentence;
  const [start, end] = [error.span.start + shift, error.span.end + shift];
  // An error inside a tactic can point at the tactic's definition, which is not what failed.
  return start >= sentence.start && start <= sentence.end ? { start, end } : sentence;
}

/** The error as a row has it. `sentence` is what was running. */
export function errorIn(source: SourceText, error: ProverError, sentence: Span): FileError {
  const { start, end } = spanOfError(error, sentence);
  const message = error instanceof CoqError ? error.message : `The prover ${error.message}.`;
  return { message, line: source.lineAt(start), start, end: Math.min(end, source.bytes.length) };
}

/** Describes the error as a clause, for use inside a longer message. */
export function describeProverError(error: ProverError, program = 'the prover'): string {
  if (error instanceof ProverDeath) return `${program} ${error.message}`;
  return `Coq said: ${error.message.replace(/\s+/g, ' ').slice(0, 300)}`;
}

/** Reports what a state contains, with or without the probe. */
export interface Inspector {
  proofState(state: StateId, detail: GoalDetail): Promise<ProofState>;
  /** For each name, the full names that it may refer to, the visible one first. */
  locate(state: StateId, names: string[]): Promise<string[][]>;
  /** A fingerprint of the kernel's typing flags and, with the probe, of its number of axioms. */
  trust(state: StateId): Promise<string>;
  /** What was declared on the way from one state to a later one. Only the probe can tell. */
  declared?(before: StateId, after: StateId, detail: Detail): Promise<Declared[]>;
  /** The declarations of a library that is loaded. Only the probe can tell. */
  declarationsOf?(state: StateId, library: string): Promise<SentDeclaration[]>;
  /** A number that grows with each plugin that the process loads. Only the probe can tell. */
  plugins?(state: StateId): Promise<number>;
  /** Absent without the probe. */
  readonly kernel?: Kernel;
}

export interface Kernel {
  /** What the sentences from one state to a later one have done. */
  effects(before: StateId, after: StateId): Promise<Effects>;
  /** Keeps the bodies of the declarations in the last `effects`, in place of any kept earlier. */
  keepBodies(state: StateId): Promise<void>;
  /** Compares a body that was kept with one of the last `effects`. */
  isConvertible(state: StateId, kept: string, name: string): Promise<boolean>;
  universes(state: StateId): Promise<Universes>;
  /** What a loaded library states, also in its functors. */
  statementsOf(state: StateId, library: string): Promise<Statement[]>;
}

/** Runs a command at a state without changing it, and returns what the command prints. */
export type Query = (state: StateId, command: string) => Promise<Message[]>;

export interface ProverProcess {
  readonly isAlive: boolean;
  /** How often Coq has reported an axiom, an `admit`, or a declaration with a kernel check off. */
  readonly axiomsAdded: number;
  /** Makes the current request fail. If there is none, a later request may fail instead. */
  interrupt(): Promise<void>;
}

/**
 * Requests are answered in the order in which they were made, and need not wait for one another.
 * Only `add` must have returned before anything depends on the new tip.
 */
export interface Prover extends AsyncDisposable {
  readonly inspector: Inspector;
  readonly process: ProverProcess;
  readonly query: Query;
  /** The state after the last sentence that was added. */
  readonly tip: StateId;
  /** If false, `add` takes one sentence, which must be run and inspected before the next `add`. */
  readonly takesBatches: boolean;
  /** Splits text into sentences and puts them after the tip, up to the first that does not parse. */
  add(text: Excerpt, limit?: number): Promise<Addition>;
  /** Parses the first sentence of the text as if it came after the tip, and changes nothing. */
  parse(text: Excerpt): Promise<(Span & Syntax) | undefined>;
  /** Runs the document up to and including a sentence, and returns that sentence's messages. */
  execute(sentence: AddedSentence): Promise<Message[]>;
  /** `kindOnly` leaves out the tree, whose serializer can crash. */
  syntax(sentence: AddedSentence, options?: { kindOnly?: boolean }): Promise<Syntax>;
  /** Drops every sentence after `state`, which becomes the tip. */
  rewind(state: StateId): Promise<void>;
}

export interface Addition {
  sentences: AddedSentence[];
  error?: CoqError;
}

/** How coqc was, or would be, called on a file. */
export type Invocation = Pick<CompilerCall, 'cwd' | 'args' | 'env'>;

/** In seconds. */
export const DEFAULT_SENTENCE_TIMEOUT = 600;

export interface ProverOptions {
  installation: Installation;
  /** The logical name of the file that will be run. */
  library: string;
  asts: boolean;
  /** How long Coq may work without finishing a sentence, in seconds. */
  timeout: number;
  /** Whether replies may come a few milliseconds late, which saves CPU. */
  bufferOutput?: boolean;
}

/** Runs texts of one sentence each, without collecting their goals or messages. */
export async function runSilently(prover: Prover, texts: (Buffer | string)[]): Promise<void> {
  const lines = texts.map((text) => Buffer.concat([Buffer.from(text), Buffer.from('\n')]));
  for (const bytes of prover.takesBatches && lines.length > 0 ? [Buffer.concat(lines)] : lines) {
    const { sentences, error } = await prover.add({ bytes, offset: 0 });
    if (error) throw new CoqError(error.message);
    await Promise.all(sentences.slice(-1).map((last) => prover.execute(last)));
  }
}
