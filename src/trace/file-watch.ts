import { delayOf } from '../host/timers.js';
import type { Sandbox } from '../runtime/sandbox.js';
import { type CompilerCall, projectFile, SUPERVISOR } from './compiler-calls.js';

export interface FileLimits {
  /** In seconds. */
  fileTimeout: number;
  /** The files that have run out of time in another build, and so get less. This class adds to the set. */
  endless?: Set<string>;
  /** Called for a file that takes so long that it may never end. `ended` is aborted if it does. */
  onStall?: (file: string, ended: AbortSignal) => void;
}

/** In seconds. It is an object so that tests can lower it. */
export const STALL = { after: 30 };

interface Running {
  file: string;
  isOverdue: boolean;
  stop: () => void;
}

/** Times each compiler call of a build, and kills one that runs out of time. */
export class FileWatch implements Disposable {
  private readonly running = new Map<number, Running>();
  private readonly timedOut = new Set<string>();
  private readonly startedAt = performance.now();

  constructor(
    private readonly sandbox: Sandbox,
    private readonly limits: FileLimits,
  ) {}

  /** A process that starts a second call has gone from the recorder to the real compiler. */
  noteStart({ pid, program }: { pid: number; program: string }, calls: CompilerCall[]): void {
    const [first] = calls;
    if (!first) return;
    this.running.get(pid)?.stop();
    const file = projectFile(first.path);
    const ended = new AbortController();
    const kill = () => {
      for (const call of calls) call.outcome = 'timed-out';
      running.isOverdue = true;
      // The supervisor gives the real compiler a turn if the recorder has used any of the time.
      const argv = ['sh', '-c', `kill -${program === SUPERVISOR ? 'USR1' : 'KILL'} ${pid}`];
      // If the sandbox is gone, the build will report that.
      this.sandbox.attempt({ argv }).catch(() => undefined);
    };
    // Another build would first need as long as this one has taken to get here.
    const patience = Math.max(STALL.after, (performance.now() - this.startedAt) / 1000);
    const timers = [
      setTimeout(kill, delayOf(this.timeoutOf(file))),
      setTimeout(() => this.limits.onStall?.(file, ended.signal), delayOf(patience)),
    ];
    const stop = () => {
      timers.forEach(clearTimeout);
      ended.abort();
    };
    const running: Running = { file, isOverdue: false, stop };
    this.running.set(pid, running);
  }

  noteEnd(pid: number): void {
    const running = this.running.get(pid);
    if (running?.isOverdue) {
      this.timedOut.add(running.file);
      this.limits.endless?.add(running.file);
    }
    running?.stop();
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
