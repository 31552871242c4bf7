import type { AttemptLimits } from '../options/sessions.js';
import type { CallOptions, SessionError } from '../session/results.js';
import { type Verdict, verdict } from './verdict.js';

export interface ScriptLimits extends AttemptLimits {
  /** Cancels the script, which then throws the signal's reason. */
  signal?: AbortSignal;
}

/** Tracks the time that an attempt has left, counted from the clock's creation. */
export class AttemptClock {
  private readonly end: number;
  private readonly timeout: number;
  private readonly sentenceTimeout: number;
  private readonly signal: AbortSignal | undefined;

  constructor({ timeout, sentenceTimeout = timeout, signal }: ScriptLimits) {
    this.signal = signal;
    this.end = performance.now() + timeout * 1000;
    this.timeout = timeout;
    this.sentenceTimeout = sentenceTimeout;
  }

  /** The options for the attempt's next call to its session. */
  nextCall(): CallOptions {
    const left = (this.end - performance.now()) / 1000;
    return { timeout: Math.max(0.001, Math.min(this.sentenceTimeout, left)), signal: this.signal };
  }

  /** The verdict on a call that failed. A timeout names the limit that was reached. */
  verdictOn(error: SessionError): Verdict {
    if (error.kind !== 'timeout') return { ...verdict('failed', error.message), error };
    const limit = performance.now() < this.end ? this.sentenceTimeout : this.timeout;
    const message = `Coq took more than ${limit} s.`;
    return { ...verdict('timeout', message), error: { ...error, message } };
  }
}
