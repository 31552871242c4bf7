/** The fields of runs, files and repairs that are exported as they are stored. Their names are a public contract. */
import { z } from 'zod';

import { FILE_STATUSES, REASON_CODES } from '../model/file-outcome.js';
import { fileErrorSchema, fileNameSchema, spanSchema } from '../model/records.js';
import { DETAILS, VERDICTS } from '../model/vocabulary.js';
import { buildPlanSchema } from '../project/build-systems/build-system.js';
import { attemptSchema } from '../resolve/attempt.js';

export const runIdSchema = z.object({
  project: z.string(),
  commit: z.string().nullable(),
  coq: z.string(),
});
export type RunId = z.infer<typeof runIdSchema>;

const environmentSchema = z.object({
  toolchain: z.string(),
  base: z.string(),
  coq: z.string(),
  ocaml: z.string(),
  /** A hash of the source's files. */
  source: z.string(),
  build: buildPlanSchema,
  packages: z.record(z.string(), z.string()),
  opam_packages: z.record(z.string(), z.string()),
  /** Each opam repository's commit. */
  opam_repositories: z.record(z.string(), z.string()),
});

export const runRowSchema = runIdSchema.extend({
  status: z.enum(['ok', 'partial', 'build-error', 'extract-error', 'other-error']),
  error: z.string().nullable(),
  warnings: z.array(z.string()),
  /** Null if the run got no image. */
  backend: z.string().nullable(),
  detail: z.enum(DETAILS),
  split_tactics: z.boolean().default(false),
  image: z.string().nullable(),
  environment: environmentSchema,
  /** Empty for a run that was stored without them. */
  attempts: z.array(attemptSchema).default([]),
  commit_message: z.string().nullable(),
  /** When the commit was written, in UTC. */
  commit_date: z.string().nullable().default(null),
  commit_parents: z.array(z.string()).nullable().default(null),
  license: z.string().nullable().default(null),
  files: z.int(),
  sentences: z.int(),
  proofs: z.int(),
});

export const fileFieldsSchema = z.object({
  file: fileNameSchema,
  status: z.enum(FILE_STATUSES),
  reason: z.string().nullable(),
  reason_code: z.enum(REASON_CODES).nullable(),
  error: fileErrorSchema.nullable(),
  warnings: z.array(z.string()),
  library: z.string().nullable(),
  /** Null if it was not replayed. */
  backend: z.string().nullable().default(null),
  generated: z.boolean(),
  /** Whether the build changed its text. */
  edited: z.boolean(),
  encoding: z.enum(['utf-8', 'latin-1']).nullable(),
  cwd: z.string().nullable(),
  args: z.array(z.string()).nullable(),
  dependencies: z.array(z.string()),
  sentences: z.int(),
  proofs: z.int(),
});

export const ORIGINS = ['project', 'library'] as const;

export const proofStatusSchema = z.enum(['qed', 'defined', 'admitted', 'aborted', 'failed']);
export type ProofStatus = z.infer<typeof proofStatusSchema>;

export function isFinished(status: ProofStatus | undefined): boolean {
  return status === 'qed' || status === 'defined';
}

/** Where a broken state fails, which may be in a file that depends on the broken one. */
const repairErrorSchema = fileErrorSchema.extend({ file: z.string() });
export type RepairError = z.infer<typeof repairErrorSchema>;

/** A declaration that a repair's old command used. The new name and text are null if it is gone. */
export const causeSchema = z.object({
  name: z.string(),
  old_text: z.string().nullable(),
  new_name: z.string().nullable(),
  new_text: z.string().nullable(),
});
export type Cause = z.infer<typeof causeSchema>;

export const repairFieldsSchema = z.object({
  id: z.string().regex(/^[0-9a-f]+$/),
  project: z.string(),
  file: z.string(),
  name: z.string().nullable(),
  /** The span of the command in the new commit. */
  ...spanSchema.shape,
  line: z.int(),
  old_file: z.string(),
  /** Null if a ported source was not a commit. */
  old_commit: z.string().nullable(),
  new_commit: z.string().nullable(),
  old_coq: z.string(),
  new_coq: z.string(),
  old_text: z.string(),
  /** It and the diffs are null for a ported proof, which nobody has repaired. */
  new_text: z.string().nullable(),
  tags: z.array(z.string()),
  verdict: z.enum(VERDICTS),
  /** Why it is `unchecked`. */
  reason: z.string().nullable(),
  error: repairErrorSchema.nullable(),
  break_diff: z.string().nullable(),
  repair_diff: z.string().nullable(),
});
