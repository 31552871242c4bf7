import { ProverDeath } from '../coq/prover.js';

/** Node's timers hold no more. */
export const LONGEST_SECONDS = 2_000_000;

/** Ends one call: by its signals, or once Coq has worked on it for `seconds`. */
export class Deadline {
  private left: number;

  constructor(
    private readonly seconds = LONGEST_SECONDS,
    private readonly signals: (AbortSignal | undefined)[] = [],
  ) {
    this.left = Math.min(seconds, LONGEST_SECONDS) * 1000;
  }

  /** The same signals with no limit on time, for work that the caller did not ask for. */
  untimed(): Deadline {
    return new Deadline(undefined, this.signals);
  }

  throwIfOver(): void {
    for (const signal of this.signals) signal?.throwIfAborted();
    if (this.left <= 0) throw new ProverDeath('timeout', `took more than ${this.seconds} s`);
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
        work.then(
          () => resolve(true),
          () => resolve(true),
        );
      });
    } finally {
      clearTimeout(timer);
      for (const signal of this.signals) signal?.removeEventListener('abort', stop);
      this.left -= performance.now() - started;
    }
  }
}
