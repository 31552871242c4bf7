/** What the recorder sends. Each line is the number of a compiler call, a space and a JSON object. */
import { z } from 'zod';

import { declaredSchema } from '../coq/declared.js';
import { sentStateSchema } from '../coq/proof-states.js';
import { messageSchema, spanSchema, substepPartSchema } from '../model/records.js';

/** What is asked about a sentence. Doing without an answer costs only that field. */
export const QUERIES = [
  'terms',
  'goals',
  'syntax tree',
  'qualified names',
  'messages',
  'declarations',
  'substeps',
] as const;

/** An answer that was lost, either to Coq's error or to a death with this exit code. */
const lossesSchema = z.array(
  z.object({ query: z.enum(QUERIES), message: z.string().optional(), code: z.int().optional() }),
);
export type SentLosses = z.infer<typeof lossesSchema>;

/** Any bytes, as one character each. */
const bytesSchema = z.string().transform((text) => Buffer.from(text, 'latin1'));

const sentSubstepSchema = substepPartSchema.extend({ goals: sentStateSchema.shape.goals });

/** Offsets are Coq's, which count from after a byte-order mark. */
const lineSchema = z.discriminatedUnion('type', [
  z.object({ type: z.literal('start'), path: z.string(), source: bytesSchema }),
  /** The numbers of terms and hypotheses start again from zero. */
  z.object({ type: z.literal('tables') }),
  z.object({
    type: z.literal('sentence'),
    ...spanSchema.shape,
    kind: z.string(),
    messages: z.array(messageSchema).nullable(),
    /** Each has a name as it is written, and then the full names that it may refer to. */
    meanings: z.array(z.tuple([z.string()], z.string())),
    ast: z.string().nullable(),
    declared: declaredSchema.nullable(),
    /** Offsets count from the sentence's start. Their goals are sent before the sentence's own. */
    substeps: z.array(sentSubstepSchema).nullable(),
    ...sentStateSchema.shape,
    losses: lossesSchema,
  }),
  /** SerAPI's trees follow their batch of sentences, in the same order. */
  z.object({ type: z.literal('tree'), ast: z.string().nullable(), losses: lossesSchema }),
  z.object({
    type: z.literal('end'),
    sentences: z.int(),
    trees: z.int(),
    /** Set if a sentence failed as it ran. */
    error: z
      .object({ message: z.string(), span: spanSchema.nullable(), sentence: spanSchema.nullable() })
      .nullable(),
    /** The end of what the compiler printed. */
    output: z.string(),
    glob: bytesSchema,
  }),
  /** The recorder has failed, and the compiler goes on without it. */
  z.object({ type: z.literal('failure'), message: z.string() }),
  z.object({ type: z.literal('exit'), code: z.int() }),
]);

export type Line = z.infer<typeof lineSchema>;
export type LineOf<T extends Line['type']> = Extract<Line, { type: T }>;

/** Undefined for a line that no recorder wrote. */
export function callOf(line: Buffer): number | undefined {
  const digits = /^(\d{1,10}) \{/.exec(line.toString('latin1', 0, 12))?.[1];
  return digits === undefined ? undefined : Number(digits);
}

export function parseLine(line: Buffer): Line {
  return lineSchema.parse(JSON.parse(line.toString('utf8', line.indexOf('{'))));
}
