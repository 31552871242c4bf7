import { delayOf } from '../host/timers.js';
import type { Sandbox } from '../runtime/sandbox.js';
import { type CompilerCall, projectFile } from './compiler-calls.js';

export interface FileLimits {
  /** In seconds. */
  fileTimeout: number;
  /** The files that have run out of time in another build, and so get less. It is added to. */
  endless?: Set<string>;
  /** Hears of a file that takes so long that it may never end. `ended` is aborted if it does. */
  onStall?: (file: string, ended: AbortSignal) => void;
}

/** In seconds. It is an object so that tests can lower it. */
export const STALL = { after: 30 };

/** Times each compiler call of a build, and kills one that runs out of time. */
export class FileWatch implements Disposable {
  private readonly running = new Map<number, () => void>();
  private readonly timedOut = new Set<string>();
  private readonly startedAt = performance.now();

  constructor(
    private readonly sandbox: Sandbox,
    private readonly limits: FileLimits,
  ) {}

  noteStart(pid: number, calls: CompilerCall[]): void {
    const [first] = calls;
    if (!first) return;
    const file = projectFile(first.path);
    const ended = new AbortController();
    const kill = () => {
      for (const call of calls) call.outcome = 'timed-out';
      this.timedOut.add(file);
      this.limits.endless?.add(file);
      const argv = ['sh', '-c', `kill -KILL ${pid}`];
      // If the sandbox is gone, the build will report that.
      this.sandbox.attempt({ argv }).catch(() => undefined);
    };
    // Another build would first need as long as this one has taken to get here.
    const patience = Math.max(STALL.after, (performance.now() - this.startedAt) / 1000);
    const timers = [
      setTimeout(kill, delayOf(this.timeoutOf(file))),
      setTimeout(() => this.limits.onStall?.(file, ended.signal), delayOf(patience)),
    ];
    this.running.set(pid, () => {
      timers.forEach(clearTimeout);
      ended.abort();
    });
  }

  noteEnd(pid: number): void {
    this.running.get(pid)?.();
    this.running.delete(pid);
  }

  [Symbol.dispose](): void {
    for (const pid of [...this.running.keys()]) this.noteEnd(pid);
  }

  private timeoutOf(file: string): number {
    const { fileTimeout, endless } = this.limits;
    // A build that tries a file again would otherwise wait again.
    if (this.timedOut.has(file)) return 0;
    return endless?.has(file) ? Math.min(fileTimeout, STALL.after) : fileTimeout;
  }
}
