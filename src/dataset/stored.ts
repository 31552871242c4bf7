/** The on-disk format. Texts are stored as spans of the source, and repeated goals only once. */
import { z } from 'zod';

import {
  fileErrorSchema,
  goalGroupsSchema,
  goalSchema,
  hypothesisSchema,
  messageSchema,
  spanSchema,
} from '../model/records.js';
import { fileFieldsSchema, proofStatusSchema, runRowSchema } from './fields.js';
import { upgradeFile } from './upgrade.js';

export const FORMAT = 1;

export const HASH = /^[0-9a-f]{64}$/;
const hashSchema = z.string().regex(HASH);
const names = z.array(z.string()).nullable();

/** Terms are positions in the file's term table, which is stored as a separate object. */
export const goalTableSchema = z.object({
  hypotheses: z.array(hypothesisSchema(z.int())),
  /** Their `hypotheses` are positions in the list above. */
  goals: z.array(goalSchema(z.int(), z.int())),
});
export type GoalTable = z.infer<typeof goalTableSchema>;

/** One file's replay. */
export const fileRecordsSchema = z.object({
  sentences: z.array(
    spanSchema.extend({
      kind: z.string().nullable(),
      messages: z.array(messageSchema).nullable(),
      references: names,
      premises: names,
      /** The goals after the sentence, as positions in the goal table. */
      goals: goalGroupsSchema(z.int()).nullable(),
    }),
  ),
  comments: z.array(spanSchema),
  /** `statement`, `steps` and `closing` are positions in `sentences`. */
  proofs: z.array(
    z.object({
      name: z.string(),
      mutual: z.array(z.string()),
      status: proofStatusSchema,
      statement: z.int(),
      steps: z.array(z.int()),
      closing: z.int().nullable(),
      /** Set if it was broken and the build admitted it. `end` is where its text ends. */
      admitted: z.object({ end: z.int(), error: fileErrorSchema }).optional(),
    }),
  ),
  goalTable: goalTableSchema,
});
export type FileRecords = z.infer<typeof fileRecordsSchema>;

/** One syntax tree per sentence. They are large and seldom read, so they are stored separately. */
export const astsSchema = z.array(z.string().nullable());

const replayObjectsSchema = z.object({
  records: hashSchema.nullable(),
  asts: hashSchema.nullable(),
  terms: hashSchema.nullable().default(null),
});
export const NO_OBJECTS = { records: null, asts: null, terms: null };

export function hashesIn(holders: { objects: Record<string, string | null> }[]): string[] {
  return holders.flatMap(({ objects }) => Object.values(objects)).filter((hash) => hash !== null);
}

/** What the cache remembers of a replay. */
export const replaySummarySchema = z.object({
  objects: replayObjectsSchema,
  backend: z.string().nullable(),
  sentences: z.int(),
  proofs: z.int(),
  error: fileErrorSchema.nullable(),
  warnings: z.array(z.string()),
});
export type ReplaySummary = z.infer<typeof replaySummarySchema>;

export const storedFileSchema = fileFieldsSchema.extend({
  objects: replayObjectsSchema.extend({ source: hashSchema.nullable() }),
});
export type StoredFile = z.infer<typeof storedFileSchema>;

export const storedRunSchema = z.object({
  run: runRowSchema,
  files: z.array(z.preprocess(upgradeFile, storedFileSchema)),
});
export type StoredRun = z.infer<typeof storedRunSchema>;
