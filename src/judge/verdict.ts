import { SourceText } from '../model/source-text.js';
import type { SessionError } from '../session/results.js';

export interface Verdict {
  verdict: 'proved' | 'failed' | 'timeout' | 'rejected';
  reason: string;
  /** Coq's error, with positions relative to the script. */
  error: SessionError | null;
}

export function verdict(kind: Verdict['verdict'], reason: string): Verdict {
  return { verdict: kind, reason, error: null };
}

export function rejected(reason: string): Verdict {
  return verdict('rejected', reason);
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
