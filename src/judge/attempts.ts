/** What `check` takes and gives. */
import { z } from 'zod';

import { CoqtainerError, describeError } from '../model/errors.js';
import { decodeTextFile } from '../text/encoding.js';
import { rejected, type Verdict } from './verdict.js';

const proofAttemptSchema = z.object({
  file: z.string(),
  /** As in the `proofs` table. */
  name: z.string(),
  /** What follows the statement, with the closing command. */
  script: z.string(),
  /** The proof's `start`, which tells apart those of one name. */
  start: z.int().optional(),
  /** The caller's own, which comes back in the judgement. */
  id: z.unknown().optional(),
});
export type Attempt = z.infer<typeof proofAttemptSchema>;

const repairAttemptSchema = z.object({
  /** The `id` of a row of `repairs`. */
  repair: z.string(),
  /** The whole command, or for a proof what follows its statement. */
  script: z.string(),
  id: z.unknown().optional(),
});
export type RepairAttempt = z.infer<typeof repairAttemptSchema>;

export interface Judgement extends Verdict {
  id?: unknown;
  repair?: string;
  file: string | null;
  name: string | null;
  /** False if the attempt itself is at fault, as when it names no proof. It is then `rejected`. */
  tried: boolean;
}

/** An attempt whose judgement a caller is waiting for. */
export interface Pending {
  settle(verdict: Verdict & Partial<Pick<Judgement, 'file' | 'name'>>, tried: boolean): void;
}

/** Rejects an attempt for what is wrong with it or its file. Any other error would hit all, and is thrown. */
export function refuse(attempt: Pending, error: unknown): void {
  if (!(error instanceof CoqtainerError) || !['usage', 'session-failed'].includes(error.code))
    throw error;
  attempt.settle(rejected(error.message), false);
}

/** The attempt, or the error that says why it is none. */
export function readAttempt(json: unknown): Attempt | RepairAttempt | Error {
  const isOfRepair = typeof json === 'object' && json !== null && 'repair' in json;
  const { data, error } = (isOfRepair ? repairAttemptSchema : proofAttemptSchema).safeParse(json);
  return data ?? new Error(describeError(error));
}

/** One for each line of JSON. */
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
