import { pipeline } from 'node:stream/promises';

import { Command, Errors } from '@oclif/core';

import { CoqtainerError, hasErrno, messageOf } from '../model/errors.js';
import type { TaskContext } from '../model/progress.js';
import { formatFailure } from './format.js';
import { tuneHeap } from './heap.js';
import { createProgressDisplay } from './progress-display.js';
import { explainUsage } from './usage-error.js';

export const EXIT = { done: 0, failed: 1, usage: 2, partial: 3, interrupted: 130 };

const CLEAN_UP_MS = 4000;
const INTERRUPTED = 'Interrupted. Run the command again to continue; finished files are kept.';

export abstract class BaseCommand extends Command {
  /** Loaded on demand, so that `--help` need not wait for it. */
  protected async library() {
    const library = await import('../index.js');
    // Done after the import, since V8 rejects cached code once a flag has changed.
    tuneHeap();
    return library;
  }

  /**
   * Runs a long job with progress on stderr. Ctrl-C stops it cleanly; a second one exits at once.
   * Unless `isPatient`, the job then has only a few seconds to end.
   */
  protected async runTask<T>(
    job: (task: Required<TaskContext>, hideProgress: () => void) => Promise<T>,
    { isPatient = false } = {},
  ): Promise<T> {
    using display = createProgressDisplay(process.stderr);
    const interruption = new AbortController();
    // Not `once`: a library's exit hook ends the process if it sees no other listener.
    const interrupt = () => {
      if (interruption.signal.aborted) process.exit(EXIT.interrupted);
      interruption.abort();
      if (isPatient) return;
      // Do not wait for an engine that hangs. Containers stop when this process exits anyway.
      setTimeout(() => {
        this.logToStderr(INTERRUPTED);
        process.exit(EXIT.interrupted);
      }, CLEAN_UP_MS).unref();
    };
    process.on('SIGINT', interrupt).on('SIGTERM', interrupt);
    try {
      return await job({ onProgress: display.show, signal: interruption.signal }, display.hide);
    } catch (error) {
      throw interruption.signal.aborted ? new Interruption() : error;
    } finally {
      process.off('SIGINT', interrupt).off('SIGTERM', interrupt);
    }
  }

  protected printJson(result: unknown): void {
    this.log(JSON.stringify(result));
  }

  /** Prints with back-pressure, so that output does not pile up in memory. */
  protected printAll(pieces: AsyncIterable<Buffer | string>): Promise<void> {
    return pipeline(pieces, process.stdout, { end: false });
  }

  /** Prints the failure of a job that failed or only partly succeeded, and sets the exit code. */
  protected conclude({ status, failure }: { status: string; failure?: CoqtainerError }): void {
    if (!failure) return;
    const isPartial = status === 'partial';
    this.logToStderr(formatFailure(failure, isPartial ? 'Done in part' : 'Error'));
    process.exitCode = isPartial ? EXIT.partial : EXIT.failed;
  }

  /**
   * Sets the exit code for `total` items, of which `good` succeeded and `useful` produced some
   * data.
   */
  protected concludeAll(total: number, good: number, useful = good): void {
    if (good < total) process.exitCode = useful > 0 ? EXIT.partial : EXIT.failed;
  }

  protected override catch(error: Error): Promise<void> {
    // The reader closed the pipe, as `| head` does. That is not an error.
    if (hasErrno(error, 'EPIPE')) return Promise.resolve();
    const [text, code] = this.explain(error);
    this.logToStderr(text);
    process.exitCode = code;
    return Promise.resolve();
  }

  private explain(error: Error): [text: string, exitCode: number] {
    if (error instanceof Interruption) return [INTERRUPTED, EXIT.interrupted];
    if (error instanceof CoqtainerError) {
      return [formatFailure(error), error.code === 'usage' ? EXIT.usage : EXIT.failed];
    }

    if (error instanceof Errors.CLIError) {
      const [command, flags] = [this.id?.replaceAll(':', ' ') ?? '', Object.keys(this.ctor.flags)];
      return [formatFailure(explainUsage(error.message, command, flags)), EXIT.usage];
    }
    if (hasErrno(error, 'ENOSPC', 'EDQUOT')) {
      const hint =
        'Make room for the dataset and in TMPDIR, then run the command again; finished work is kept.';
      return [
        formatFailure({ message: `The disk is full: ${messageOf(error)}`, hint }),
        EXIT.failed,
      ];
    }
    const hint =
      'syscall' in error
        ? 'Check that path, its permissions and the free space on its disk.'
        : 'This may be a bug in coqtainer. Run it with COQTAINER_DEBUG=1 and report what that prints.';
    const message = (process.env.COQTAINER_DEBUG && error.stack) || messageOf(error);
    return [formatFailure({ message, hint }), EXIT.failed];
  }
}

class Interruption extends Error {}
