/** CoqStoq's formats for a theorem and for the results of a prover. */
import { z } from 'zod';

import { codeOnly } from '../project/comments.js';
import type { Attempt } from './attempts.js';

const positionSchema = z.object({ line: z.int().nonnegative(), column: z.int().nonnegative() });

export const coqStoqTheoremSchema = z.object({
  project: z.object({ dir_name: z.string(), commit_hash: z.string().nullish() }),
  path: z.string(),
  theorem_start_pos: positionSchema,
  hash: z.string(),
});
export type CoqStoqTheorem = z.infer<typeof coqStoqTheoremSchema>;

export const coqStoqResultSchema = z.object({
  thm: coqStoqTheoremSchema,
  /** Null if the prover found none. */
  proof: z.string().nullish(),
});

/** The file's hash identifies the project, whatever name the user's copy has. */
export function placeOfTheorem({
  project,
  path,
  theorem_start_pos: { line, column },
  hash,
}: CoqStoqTheorem): Omit<Attempt, 'script'> {
  const commit = project.commit_hash ?? undefined;
  return { commit, file: path, line: line + 1, column, file_sha256: hash };
}

/** CoqStoq adds `Qed.` to a proof that lacks it. */
export function attemptOfResult({ thm, proof }: z.infer<typeof coqStoqResultSchema>): Attempt {
  const isClosed = !proof || /\bQed\s*\.\s*$/.test(codeOnly(proof));
  return { ...placeOfTheorem(thm), script: `${proof ?? ''}${isClosed ? '' : '\nQed.'}` };
}
