import { DEFAULT_SENTENCE_TIMEOUT, ProverDeath } from '../coq/prover.js';
import { delayOf } from '../host/timers.js';

/** Ends one call: by its signals, or once Coq has worked on it for `seconds`. */
export class Deadline {
  private left: number;

  /** With no `seconds`, each request has `patience` by itself, so that a file that loops ends too. */
  constructor(
    readonly seconds: number | undefined,
    private readonly signals: (AbortSignal | undefined)[],
    private readonly patience = DEFAULT_SENTENCE_TIMEOUT,
  ) {
    this.left = delayOf(seconds ?? patience);
  }

  /** For work that the caller did not ask for, and that is not on the call's time. */
  untimed(): Deadline {
    return new Deadline(undefined, this.signals, Math.max(this.patience, this.seconds ?? 0));
  }

  throwIfAborted(): void {
    for (const signal of this.signals) signal?.throwIfAborted();
  }

  throwIfOver(): void {
    this.throwIfAborted();
    if (this.left <= 0)
      throw new ProverDeath('timeout', `took more than ${this.seconds ?? this.patience} s`);
  }

  /** Counts the time until `work` has settled or the call is over, and tells whether it settled. */
  async outlasts(work: Promise<unknown>): Promise<boolean> {
    const started = performance.now();
    let end: (hasSettled: boolean) => void = () => undefined;
    const stop = () => end(false);
    const timer = setTimeout(() => {
      this.left = 0;
      stop();
    }, this.left);
    for (const signal of this.signals) signal?.addEventListener('abort', stop);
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
