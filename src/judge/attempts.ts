/** The input and output of `check`. */
import { z } from 'zod';

import { CoqtainerError, describeError } from '../model/errors.js';
import { decodeTextFile } from '../text/encoding.js';
import { rejected, type Verdict } from './verdict.js';

const proofAttemptSchema = z.object({
  file: z.string(),
  /** The proof's name, as in the `proofs` table. */
  name: z.string(),
  /** The text after the statement, including the closing command. */
  script: z.string(),
  /** The proof's `start`, to distinguish proofs that have the same name. */
  start: z.int().optional(),
  /** Any value that the caller chooses. It is copied to the judgement. */
  id: z.unknown().optional(),
});
export type Attempt = z.infer<typeof proofAttemptSchema>;

const repairAttemptSchema = z.object({
  /** The `id` of a row of `repairs`. */
  repair: z.string(),
  /** The whole command or, for a proof, the text after its statement. */
  script: z.string(),
  id: z.unknown().optional(),
});
export type RepairAttempt = z.infer<typeof repairAttemptSchema>;

export interface Judgement extends Verdict {
  id?: unknown;
  repair?: string;
  file: string | null;
  name: string | null;
  /**
   * False if the attempt could not be run, for example because its proof does not exist. The
   * verdict is then `rejected`.
   */
  tried: boolean;
}

/** An attempt whose judgement a caller is waiting for. */
export interface Pending {
  settle(verdict: Verdict & Partial<Pick<Judgement, 'file' | 'name'>>, tried: boolean): void;
}

/**
 * Rejects an attempt because of a problem with it or its file. Other errors would affect every
 * attempt, so they are rethrown.
 */
export function refuse(attempt: Pending, error: unknown): void {
  if (!(error instanceof CoqtainerError) || !['usage', 'session-failed'].includes(error.code))
    throw error;
  attempt.settle(rejected(error.message), false);
}

/** Validates an attempt. Returns an error if it is invalid. */
export function readAttempt(json: unknown): Attempt | RepairAttempt | Error {
  const isRepair = typeof json === 'object' && json !== null && 'repair' in json;
  const { data, error } = (isRepair ? repairAttemptSchema : proofAttemptSchema).safeParse(json);
  return data ?? new Error(describeError(error));
}

/** Parses JSON Lines into attempts, with an `Error` in place of each invalid line. */
export function parseAttempts(bytes: Buffer): (Attempt | RepairAttempt | Error)[] {
  const lines = decodeTextFile(bytes).split('\n');
  return lines.flatMap((line, i) => {
    if (line.trim() === '') return [];
    try {
      const attempt = readAttempt(JSON.parse(line));
      if (attempt instanceof Error) throw attempt;
      return attempt;
    } catch (error) {
      return new Error(
        `Line ${i + 1} is no attempt with a file, a name and a script, or with a repair and a script: ${describeError(error)}`,
      );
    }
  });
}
