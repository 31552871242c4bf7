import { setTimeout as sleep } from 'node:timers/promises';

import { delayOf } from '../host/timers.js';
import type { Sandbox } from '../runtime/sandbox.js';

const AGAIN_MS = 1000;

/** Once time is up, kills all that runs in a sandbox, and all that was just starting. */
export class TimeLimit implements AsyncDisposable {
  private readonly expiry = new AbortController();
  private readonly ending = new AbortController();
  private readonly watching: Promise<void> | undefined;
  readonly signal: AbortSignal = this.expiry.signal;

  constructor(sandbox: Sandbox, seconds: number | undefined) {
    // It ends only by being disposed of, or with the engine, whose failure the work will report.
    if (seconds !== undefined) this.watching = this.watch(sandbox, seconds).catch(() => undefined);
  }

  async [Symbol.asyncDispose](): Promise<void> {
    this.ending.abort();
    await this.watching;
  }

  private async watch(sandbox: Sandbox, seconds: number): Promise<void> {
    for (let wait = delayOf(seconds); ; wait = AGAIN_MS) {
      await sleep(wait, undefined, { signal: this.ending.signal });
      this.expiry.abort();
      await sandbox.killAll();
    }
  }
}
