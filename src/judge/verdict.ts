import type { ExportedGoals } from '../dataset/goal-rows.js';
import { CoqtainerError } from '../model/errors.js';
import { SourceText } from '../model/source-text.js';
import type { SessionError } from '../session/results.js';

export const VERDICTS = ['proved', 'failed', 'timeout', 'rejected'] as const;

export type BodyChange = 'equal' | 'convertible' | 'different';

export interface Verdict {
  verdict: (typeof VERDICTS)[number];
  reason: string;
  /** Coq's error, with positions relative to the script. */
  error: SessionError | null;
  /** What the result rests on. Null if the kernel has no result, or they cannot be listed. */
  axioms: string[] | null;
  /** How a transparent body compares with the author's. Null if the author's is opaque. */
  body: BodyChange | null;
  /** The section variables that the author's proof uses and this one does not. Null unless it is proved. */
  unused_variables: string[] | null;
  /** How many sentences of the script ran. Null if it was not started. */
  accepted: number | null;
  /** The goals after those sentences, if the script failed or timed out in a proof. */
  goals: ExportedGoals;
  /** With `lenient`, the script as it was run. */
  script?: string;
}

export function verdict(kind: Verdict['verdict'], reason: string): Verdict {
  return {
    verdict: kind,
    reason,
    error: null,
    axioms: null,
    body: null,
    unused_variables: null,
    accepted: null,
    goals: null,
  };
}

export function rejected(reason: string): Verdict {
  return verdict('rejected', reason);
}

/** Why an attempt cannot be tried. It affects no other attempt. */
export class Refusal extends Error {}

/** Turns a session's error about one attempt or its file into a refusal. Others affect every attempt. */
export function refuseAttempt(error: unknown): never {
  const isOwnFault =
    error instanceof CoqtainerError && ['usage', 'session-failed'].includes(error.code);
  throw isOwnFault ? new Refusal(error.message) : error;
}

/** Converts an error's position in `rest`, a suffix of the script, to a position in the script. */
export function placeIn(script: string, rest: string, error: SessionError): SessionError {
  const whole = new SourceText(Buffer.from(script));
  const shift = whole.bytes.length - Buffer.byteLength(rest);
  return {
    ...error,
    start: error.start + shift,
    end: error.end + shift,
    line: whole.lineAt(error.start + shift),
  };
}
