/** The input and output of `check`. */
import { z } from 'zod';

import { describeError } from '../model/errors.js';
import type { Verdict } from './verdict.js';

/** Null means that a field is absent, as it does in a table that Python has written. */
const optional = <T extends z.ZodType>(schema: T) =>
  z.preprocess((value) => value ?? undefined, schema.optional()).optional();

const fieldsSchema = z.record(z.string(), z.unknown());

const attemptSchema = z.object({
  /** The text after the statement, including the closing command. A repair may be a whole command. */
  script: z.string(),
  /** Any value that the caller chooses. It is copied to the judgement. */
  id: z.unknown().optional(),
});

/** All but `file` say what the caller expects to find. */
const fileReferenceSchema = z.object({
  file: z.string(),
  project: optional(z.string()),
  commit: optional(z.string().min(1)),
  coq: optional(z.string()),
  file_sha256: optional(z.string()),
});
export type FileReference = z.infer<typeof fileReferenceSchema>;

export const proofReferenceSchema = fileReferenceSchema
  .extend({
    /** These say which proof is meant, and are as in the `proofs` table. */
    name: optional(z.string()),
    start: optional(z.int()),
    line: optional(z.int().positive()),
    column: optional(z.int().nonnegative()),
    statement: optional(z.string()),
  })
  .refine(({ name, start, line }) => (name ?? start ?? line) !== undefined, {
    error: 'it needs a name, a start or a line',
  })
  .refine(({ line, column }) => column === undefined || line !== undefined, {
    error: 'a column needs a line',
  });
export type ProofReference = z.infer<typeof proofReferenceSchema>;

export const problemReferenceSchema = z
  .object({
    /** A whole `.v` text, whose last statement is to be proved. Or else it comes in two parts. */
    problem: optional(z.string()),
    header: optional(z.string()),
    statement: optional(z.string()),
    coq: optional(z.string()),
    /** These are only labels, which are copied to the judgement. */
    project: optional(z.string()),
    name: optional(z.string()),
  })
  .refine(({ problem, statement }) => (problem ?? statement) !== undefined, {
    error: 'it needs a problem or a statement',
  });
export type ProblemReference = z.infer<typeof problemReferenceSchema>;

export const proofAttemptSchema = proofReferenceSchema.safeExtend(attemptSchema.shape);
export type Attempt = z.infer<typeof proofAttemptSchema>;

export const problemAttemptSchema = problemReferenceSchema.safeExtend(attemptSchema.shape);
export type ProblemAttempt = z.infer<typeof problemAttemptSchema>;

export const repairAttemptSchema = attemptSchema.extend({
  /** The `id` of a row of `repairs`. */
  repair: z.string(),
  /** Needed only where there are several projects. */
  project: optional(z.string()),
});
export type RepairAttempt = z.infer<typeof repairAttemptSchema>;

export type AnyAttempt = Attempt | RepairAttempt | ProblemAttempt;

/** Says what an attempt was for. What the judge has found replaces what the attempt gave. */
export interface Subject {
  id?: unknown;
  repair?: string;
  /** A hash of a standalone problem's text. */
  problem?: string;
  project?: string;
  commit?: string | null;
  coq?: string;
  file: string | null;
  name: string | null;
  start?: number;
  line?: number;
  column?: number;
}

export interface Judgement extends Subject, Verdict {
  /**
   * False if the attempt could not be run, for example because its proof does not exist. The
   * verdict is then `rejected`.
   */
  tried: boolean;
}

/** Stands for input that is no attempt. */
export class BadAttempt extends Error {
  constructor(
    message: string,
    readonly id?: unknown,
  ) {
    super(message);
  }
}

/** Validates an attempt. `label` says where it is from. */
export function readAttempt(json: unknown, label = 'This'): AnyAttempt | BadAttempt {
  const fields = fieldsSchema.safeParse(json).data ?? {};
  const schema = {
    repair: repairAttemptSchema,
    problem: problemAttemptSchema,
    proof: proofAttemptSchema,
  }[kindOf(fields)];
  const { data, error } = schema.safeParse(json);
  return data ?? badAttempt(label, error, fields.id);
}

/** What an attempt or a reference is for, by the fields that it has. */
export function kindOf(fields: Record<string, unknown>): 'repair' | 'problem' | 'proof' {
  const has = (field: string) => (fields[field] ?? null) !== null;
  if (has('repair')) return 'repair';
  return !has('file') && ['problem', 'header', 'statement'].some(has) ? 'problem' : 'proof';
}

export function badAttempt(label: string, cause: unknown, id: unknown): BadAttempt {
  return new BadAttempt(
    `${label} is no attempt, which has a script and either a file and a name, a problem or a repair: ${describeError(cause)}`,
    id,
  );
}
