/** Runs the `apptainer` program. */
import { execa } from 'execa';

import { createScratchFolder } from '../../files/scratch-folder.js';
import { requireProgram } from '../../host/programs.js';
import type { CoqtainerError } from '../../model/errors.js';
import { lastLines } from '../../text/wording.js';
import { runtimeFailure } from '../failure.js';

const LINES_SHOWN = 4;

export class Apptainer {
  private constructor(readonly file: string) {}

  /** `purpose` completes "apptainer is needed ...". */
  static async find(purpose: string): Promise<Apptainer> {
    return new Apptainer(await requireProgram('apptainer', purpose));
  }

  async version(): Promise<string> {
    return (await this.run(['version'])).trim();
  }

  /** Returns what it prints. A failure is thrown as a plain error with Apptainer's own words. */
  async run(args: string[], cancelSignal?: AbortSignal, env = {}): Promise<string> {
    const options = { stdin: 'ignore', reject: false, cancelSignal, env } as const;
    const result = await execa(this.file, ['--quiet', ...args], options);
    cancelSignal?.throwIfAborted();
    if (result.failed) throw new Error(complaintIn(result.stderr) || result.shortMessage);
    return result.stdout;
  }

  /** Converts an image. Nothing stays in the user's cache, since a cluster's homes are small. */
  async build(args: string[], signal?: AbortSignal): Promise<void> {
    await using scratch = await createScratchFolder();
    await this.run(['build', '--disable-cache', ...args], signal, {
      APPTAINER_TMPDIR: scratch.path,
    });
  }
}

export function complaintIn(stderr: string): string {
  return lastLines(stderr, LINES_SHOWN).replace(/^(FATAL|ERROR) *: */gm, '');
}

export function apptainerFailure(doing: string, cause: unknown): CoqtainerError {
  return runtimeFailure('Apptainer', doing, cause);
}
