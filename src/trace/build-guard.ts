import { setTimeout as sleep } from 'node:timers/promises';

import type { LogFile } from '../files/log-file.js';
import { describeLimit, getLimit, hintToRaise, type Limit } from '../host/limits.js';
import { delayOf } from '../host/timers.js';
import { BuildAborted } from '../model/errors.js';
import { type Fault, faultIn } from '../model/fault.js';
import { type Sandbox, WORK_FOLDER } from '../runtime/sandbox.js';

/** In bytes a second. Disk use is checked again when a disk this fast could have reached the limit. */
const FASTEST_DISK = 2 * 2 ** 30;
const PAUSE_SECONDS = { least: 0.5, most: 30 };
/** A failed build removes its unfinished files, so a disk that was full has a little room. */
const NEARLY_FULL = 2 ** 30;

const EXCESSES = {
  log: 'printed more than',
  disk: 'wrote more than',
  reply: 'made a line of its trace longer than',
};

/** Stops a build that takes too long, prints too much or writes too much, and says which it was. */
export class BuildGuard implements Disposable {
  isOutOfTime = false;
  private excess: keyof typeof EXCESSES | undefined;
  private printed = 0;
  private stopping: Promise<unknown> | undefined;
  private readonly ending = new AbortController();
  private readonly timer: NodeJS.Timeout;

  /** `timeout` is in seconds. */
  constructor(
    private readonly sandbox: Sandbox,
    private readonly log: LogFile,
    timeout: number,
  ) {
    this.timer = setTimeout(() => {
      this.isOutOfTime = true;
      void this.stop();
    }, delayOf(timeout));
    // It ends with the build, or with the engine, whose failure the build will report.
    this.watchDisk().catch(() => undefined);
  }

  readonly onOutput = (output: Buffer): void => {
    this.printed += output.length;
    if (this.printed > getLimit('log')) this.refuse('log');
    else this.log.write(output);
  };

  refuse(excess: keyof typeof EXCESSES): void {
    this.excess ??= excess;
    void this.stop();
  }

  /** Ends all that the build has started. */
  stop(): Promise<unknown> {
    this[Symbol.dispose]();
    return (this.stopping ??= this.sandbox.killAll().catch(() => undefined));
  }

  /** The fault that ended the build, if any. It throws if the build's results cannot be used. */
  async classify(exitCode: number | null): Promise<Fault | undefined> {
    if (exitCode !== 0 && (await this.roomLeft()) < 0) this.excess ??= 'disk';
    if (this.excess) throw this.aborted(EXCESSES[this.excess], this.excess);
    if (exitCode === 0) return undefined;

    const fault = faultIn(this.log.tail(Infinity));
    if (fault === 'too-many-processes')
      throw this.aborted('needed more processes than', 'processes');
    if (fault !== 'disk-full') return exitCode === null ? 'timeout' : fault;
    const free = await this.kilobytesBy('df -Pk "$1" | awk "END { print \\$4 }"');
    if (free * 1024 < NEARLY_FULL)
      throw this.sandbox.runtimeFailure('building', 'No space left on device');
    throw new BuildAborted('The build filled its /tmp, which may take half of its memory.', {
      hint: 'Raise --memory.',
      log: this.log.path,
    });
  }

  [Symbol.dispose](): void {
    clearTimeout(this.timer);
    this.ending.abort();
  }

  private aborted(what: string, limit: Limit): BuildAborted {
    const details = { hint: hintToRaise(limit), log: this.log.path };
    return new BuildAborted(`The build ${what} ${describeLimit(limit)}.`, details);
  }

  /** Polls, since few runtimes can give a folder a quota. */
  private async watchDisk(): Promise<void> {
    for (let room = getLimit('disk'); room >= 0; room = await this.roomLeft()) {
      const { least, most } = PAUSE_SECONDS;
      const seconds = Math.min(most, Math.max(least, room / FASTEST_DISK));
      await sleep(seconds * 1000, undefined, { signal: this.ending.signal });
    }
    if (!this.ending.signal.aborted) this.refuse('disk');
  }

  private async roomLeft(): Promise<number> {
    return (
      getLimit('disk') - ((await this.kilobytesBy('du -skc "$1" /tmp | tail -n 1')) || 0) * 1024
    );
  }

  private async kilobytesBy(script: string): Promise<number> {
    const { stdout } = await this.sandbox.attempt({
      argv: ['sh', '-c', script, 'sh', WORK_FOLDER],
    });
    return parseInt(stdout.toString());
  }
}
