import { listenForAbort } from '../collections/abort.js';
import { DEFAULT_SENTENCE_TIMEOUT, ProverDeath } from '../coq/prover.js';
import { delayOf } from '../host/timers.js';

/** The time limit of one call. It ends when a signal is aborted or Coq has worked for `seconds`. */
export class Deadline {
  private left: number;

  /** Without `seconds`, each request gets `requestTimeout`, so that a looping file still ends. */
  constructor(
    readonly seconds: number | undefined,
    private readonly signals: (AbortSignal | undefined)[],
    private readonly requestTimeout = DEFAULT_SENTENCE_TIMEOUT,
  ) {
    this.left = delayOf(seconds ?? requestTimeout);
  }

  get secondsLeft(): number {
    return this.left / 1000;
  }

  /** A deadline for internal work, which does not count against the call's timeout. */
  untimed(): Deadline {
    return new Deadline(undefined, this.signals, Math.max(this.requestTimeout, this.seconds ?? 0));
  }

  throwIfAborted(): void {
    for (const signal of this.signals) signal?.throwIfAborted();
  }

  throwIfOver(): void {
    this.throwIfAborted();
    if (this.left <= 0)
      throw new ProverDeath('timeout', `took more than ${this.seconds ?? this.requestTimeout} s`);
  }

  /** Waits until `work` settles or the call is over, and returns whether `work` settled. */
  async waitFor(work: Promise<unknown>): Promise<boolean> {
    const started = performance.now();
    let end: (hasSettled: boolean) => void = () => undefined;
    const stop = () => end(false);
    const timer = setTimeout(() => {
      this.left = 0;
      stop();
    }, this.left);
    for (const signal of this.signals) listenForAbort(signal, stop);
    try {
      return await new Promise((resolve) => {
        end = resolve;
        void Promise.allSettled([work]).then(() => resolve(true));
      });
    } finally {
      clearTimeout(timer);
      for (const signal of this.signals) signal?.removeEventListener('abort', stop);
      if (this.seconds !== undefined) this.left -= performance.now() - started;
    }
  }
}
