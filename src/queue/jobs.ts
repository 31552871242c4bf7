/** The schemas of jobs and their results. Both pass through Redis as JSON. */
import { z } from 'zod';

import { diagnosisSchema } from '../dataset/diagnosis.js';
import { runRowSchema } from '../dataset/fields.js';
import { BENCHMARK_RUN_OPTIONS } from '../options/benchmark.js';
import { COMMIT_RUN_OPTIONS, MINE_RUN_OPTIONS } from '../options/history.js';
import { toolchainAttemptSchema } from '../resolve/attempt.js';

const [text, texts, flag, amount] = [z.string(), z.array(z.string()), z.boolean(), z.number()];
const attempts = z.array(toolchainAttemptSchema);

/**
 * The options sent with each kind of job. Per-process options, such as the engine, are left out.
 */
export const JOB_OPTIONS = {
  history: COMMIT_RUN_OPTIONS,
  extract: BENCHMARK_RUN_OPTIONS,
  mine: MINE_RUN_OPTIONS,
};

/** Not validated here: the worker parses them just as a command parses its options. */
const settings = z.record(z.string(), z.unknown());

export const jobSchema = z.discriminatedUnion('kind', [
  z.object({
    kind: z.literal('history'),
    project: text,
    source: text,
    commits: texts,
    settings,
  }),
  z.object({
    kind: z.literal('extract'),
    project: text,
    benchmark: text,
    settings,
  }),
  z.object({
    kind: z.literal('mine'),
    project: text,
    commits: texts,
    settings,
  }),
]);
export type Job = z.infer<typeof jobSchema>;

export const resultSchemas = {
  history: z.array(
    z.object({
      project: text,
      commit: text,
      built: flag,
      skipped: flag,
      runs: z.array(
        z.object({
          coq: text,
          status: runRowSchema.shape.status,
          diagnosis: diagnosisSchema.nullable(),
        }),
      ),
      attempts,
      replayed: amount,
      reused: amount,
    }),
  ),
  extract: z.array(
    z.object({
      project: text,
      file: text,
      status: z.enum(['ok', 'partial', 'failed', 'unprepared']),
      skipped: flag,
      commit: text.nullable(),
      coq: text.nullable(),
      files: amount,
      proofs: amount,
      tactics: amount,
      inferred: z.tuple([]),
      attempts,
      error: text.nullable(),
    }),
  ),
  mine: z.object({
    pairs: amount,
    fails: amount,
    passes: amount,
    unchecked: amount,
    reused: amount,
    groups: amount.default(0),
    failures: z.array(
      z.object({ project: text, commit: text.nullable(), error: text, hint: text }),
    ),
  }),
};

export function titleOf(job: Job): string {
  const ends = 'commits' in job ? [...new Set([job.commits[0], job.commits.at(-1)])] : [];
  return [job.kind, job.project, ends.map((commit) => commit?.slice(0, 8)).join(' to ')]
    .join(' ')
    .trim();
}
