/** The on-disk format. Texts are stored as spans of the source, and repeated goals only once. */
import { z } from 'zod';

import {
  fileErrorSchema,
  fileNameSchema,
  goalGroupsSchema,
  goalSchema,
  hypothesisSchema,
  loadedLibrarySchema,
  messageSchema,
  spanSchema,
  substepPartSchema,
} from '../model/records.js';
import { fileFieldsSchema, ORIGINS, proofStatusSchema, runRowSchema } from './fields.js';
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

/** `goals` are all those after it. */
const substepSchema = substepPartSchema.extend({
  goals: goalGroupsSchema(z.int()).nullable(),
});
export type StoredSubstep = z.infer<typeof substepSchema>;

/** One file's replay. The optional fields are those that the first release did not store. */
export const fileRecordsSchema = z.object({
  sentences: z.array(
    spanSchema.extend({
      kind: z.string().nullable(),
      messages: z.array(messageSchema).nullable(),
      references: names,
      premises: names,
      /** In a proof: where it names each premise, as a position in `premises`, a start and an end. */
      mentions: z.array(z.tuple([z.int(), z.int(), z.int()])).optional(),
      /** Set if it was split. */
      substeps: z.array(substepSchema).optional(),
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
      uses: names.optional(),
      /** A hash of its statement as a kernel term. */
      key: z.string().nullish(),
      /** For each step, the position in `steps` of its parent. */
      parents: z.array(z.int().nullable()).optional(),
    }),
  ),
  /** Set if it was extracted with `--split-tactics`. */
  hasSubsteps: z.boolean().optional(),
  goalTable: goalTableSchema,
});
export type FileRecords = z.infer<typeof fileRecordsSchema>;

/** One syntax tree per sentence. They are large and seldom read, so they are stored separately. */
export const astsSchema = z.array(z.string().nullable());

const replayObjectsSchema = z.object({
  records: hashSchema.nullable(),
  asts: hashSchema.nullable(),
  terms: hashSchema.nullable().default(null),
  declarations: hashSchema.optional(),
  proof_terms: hashSchema.optional(),
  /** Added last, once the run's other files are known. */
  axioms: hashSchema.optional(),
});
export const NO_OBJECTS = { records: null, asts: null, terms: null };

export interface HasObjects {
  objects: Record<string, string | null | undefined>;
}

export function hashesIn(holders: HasObjects[]): string[] {
  return holders.flatMap(({ objects }) => Object.values(objects).flatMap((hash) => hash ?? []));
}

/** What the cache remembers of a replay. */
export const replaySummarySchema = z.object({
  objects: replayObjectsSchema,
  backend: z.string().nullable(),
  sentences: z.int(),
  proofs: z.int(),
  error: fileErrorSchema.nullable(),
  warnings: z.array(z.string()),
  libraries: z.array(loadedLibrarySchema),
});
export type ReplaySummary = z.infer<typeof replaySummarySchema>;

/** What the cache remembers of a library. It has no source if the image has none. */
export const librarySummarySchema = z.object({
  objects: z.object({ source: hashSchema.nullable(), declarations: hashSchema }),
});
export type LibraryObjects = z.infer<typeof librarySummarySchema>['objects'];

const storedLibrarySchema = librarySummarySchema.extend({
  library: z.string(),
  origin: z.enum(ORIGINS),
  file: fileNameSchema,
});
export type StoredLibrary = z.infer<typeof storedLibrarySchema>;

export const storedFileSchema = fileFieldsSchema.extend({
  objects: replayObjectsSchema.extend({ source: hashSchema.nullable() }),
});
export type StoredFile = z.infer<typeof storedFileSchema>;

export const storedRunSchema = z.object({
  run: runRowSchema,
  files: z.array(z.preprocess(upgradeFile, storedFileSchema)),
  /** What the files load, except for the files that have declarations of their own. */
  libraries: z.array(storedLibrarySchema).optional(),
});
export type StoredRun = z.infer<typeof storedRunSchema>;
