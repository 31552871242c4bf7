/** The bodies of the HTTP interface. They validate its requests, and `/openapi.json` is made from them. */
import { z } from 'zod';

import {
  type Judgement,
  kindOf,
  problemAttemptSchema,
  problemReferenceSchema,
  proofAttemptSchema,
  proofReferenceSchema,
  repairAttemptSchema,
} from '../../judge/attempts.js';
import { VERDICTS } from '../../judge/verdict.js';
import {
  goalGroupsSchema,
  goalSchema,
  hypothesisSchema,
  messageSchema,
  spanSchema,
} from '../../model/records.js';

/** Documents a value as one of `schemas`, and leaves its validation to `base`. */
function documentedAs<T extends z.ZodType>(base: T, schemas: z.ZodType[]): T {
  const anyOf = schemas.map((schema) => {
    const { $schema, ...described } = z.toJSONSchema(schema, { io: 'input' });
    return described;
  });
  return base.meta({ anyOf });
}

/** A union would take a faulty reference to a proof for a problem, since both may have a `statement`. */
function referenceWith<Shape extends z.ZodRawShape>(shape: Shape) {
  const [proof, problem] = [
    proofReferenceSchema.and(z.object(shape)),
    problemReferenceSchema.and(z.object(shape)),
  ];
  return documentedAs(z.record(z.string(), z.unknown()), [proof, problem]).transform(
    (fields, context) => {
      const { data, error } = (kindOf(fields) === 'problem' ? problem : proof).safeParse(fields);
      for (const { message, path } of error?.issues ?? [])
        context.addIssue({ code: 'custom', message, path });
      return data ?? z.NEVER;
    },
  );
}

const timeout = z
  .number()
  .positive()
  .nullish()
  .describe("In seconds, up to the server's --timeout");
const names = z.array(z.string());
const textHypothesisSchema = hypothesisSchema(z.never()).omit({ term: true, body_term: true });
const textGoalSchema = goalSchema(textHypothesisSchema, z.never()).omit({ term: true });
const goalsSchema = goalGroupsSchema(textGoalSchema).nullable();
const errorSchema = spanSchema.extend({
  kind: z.enum(['coq', 'timeout', 'crash']),
  message: z.string(),
  line: z.int(),
});
const stepErrorSchema = errorSchema.extend({
  kind: z.enum([...errorSchema.shape.kind.options, 'refused']),
});

export const checkRequestSchema = z.strictObject({
  attempts: z
    .array(
      documentedAs(z.unknown(), [proofAttemptSchema, problemAttemptSchema, repairAttemptSchema]),
    )
    .describe('A malformed attempt fails no request: its result has `tried: false`'),
  timeout,
  axioms: names.nullish(),
  lenient: z.boolean().nullish(),
});

const judgementSchema = z.object({
  id: z.unknown().optional(),
  repair: z.string().optional(),
  problem: z.string().optional(),
  project: z.string().optional(),
  commit: z.string().nullish(),
  coq: z.string().optional(),
  file: z.string().nullable(),
  name: z.string().nullable(),
  start: z.int().optional(),
  line: z.int().optional(),
  column: z.int().optional(),
  verdict: z.enum(VERDICTS),
  reason: z.string(),
  error: errorSchema.nullable(),
  axioms: names.nullable(),
  body: z.enum(['equal', 'convertible', 'different']).nullable(),
  unused_variables: names.nullable(),
  accepted: z.int().nullable(),
  goals: goalsSchema,
  script: z.string().optional(),
  tried: z.boolean(),
}) satisfies z.ZodType<Judgement>;

export const checkReplySchema = z.object({ results: z.array(judgementSchema) });

export const openRequestSchema = referenceWith({});

export const runRequestSchema = z.strictObject({
  state: referenceWith({ steps: names }),
  tactics: names.describe('Each is tried on `state`, and may be several sentences or a query'),
  timeout,
});

const viewSchema = z.object({
  state: z
    .looseObject({ steps: names })
    .describe('Send it back as it is, to this server or another'),
  proofs: names,
  goals: goalsSchema,
  hash: z.string().nullable().describe('Equal for states whose goals print the same'),
  finished: z.boolean().describe('Whether no goal is left. Only /v1/check gives a verdict'),
});

export const openReplySchema = viewSchema.extend({
  name: z.string(),
  statement: z.string(),
  start: z.int().optional(),
});

const messages = z.array(messageSchema);
export const runReplySchema = z.object({
  results: z.array(
    z.union([
      viewSchema.extend({ ok: z.literal(true), messages }),
      z.object({ ok: z.literal(false), error: stepErrorSchema, messages }),
    ]),
  ),
});

export const projectsReplySchema = z.object({
  projects: z.array(
    z.object({ project: z.string(), commit: z.string().nullable(), coq: z.string(), files: names }),
  ),
});

export const healthReplySchema = z.object({ status: z.literal('ok') });

export const failureSchema = z.object({ error: z.object({ message: z.string() }) });
