import { SourceText } from '../model/source-text.js';
import type { SessionError } from '../session/results.js';

export interface Verdict {
  verdict: 'proved' | 'failed' | 'timeout' | 'rejected';
  reason: string;
  /** Coq's error, placed in the script. */
  error: SessionError | null;
}

export function verdict(kind: Verdict['verdict'], reason: string): Verdict {
  return { verdict: kind, reason, error: null };
}

export function rejected(reason: string): Verdict {
  return verdict('rejected', reason);
}

/** Moves an error's place from `rest`, with which the script ends, to the whole script. */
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
