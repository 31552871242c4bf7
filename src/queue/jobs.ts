/** The work that a queue carries, and what comes of it. Both pass through Redis as JSON. */
import { z } from 'zod';

import { diagnosisSchema } from '../dataset/diagnosis.js';
import { runRowSchema } from '../dataset/tables.js';
import { checkpointSchema } from '../history/checkpoints.js';
import { BACKENDS, DETAILS } from '../model/vocabulary.js';

const [text, texts, flag, amount] = [z.string(), z.array(z.string()), z.boolean(), z.number()];
const { attempts } = checkpointSchema.shape;

const shared = {
  dataset: text,
  detail: z.enum(DETAILS),
  prover: z.enum(BACKENDS),
  jobs: amount,
  memory: amount,
  buildTimeout: amount,
};

/** Parsing options with these leaves out all that belongs to one process, such as its engine. */
export const settingsSchemas = {
  history: z
    .object({
      ...shared,
      name: text,
      coq: z.union([text, texts]),
      toolchain: z.enum(['auto', 'debian', 'opam']),
      from: text,
      ocaml: text,
      opamRepos: texts,
      build: text,
      packages: texts,
      files: texts,
      allVersions: flag,
      retry: flag,
      rebuild: flag,
      replayTimeout: amount,
      sentenceTimeout: amount,
    })
    .partial(),
  extract: z.object({ ...shared, sentenceTimeout: amount }).partial(),
  mine: z
    .object({
      ...shared,
      source: text,
      coq: text,
      files: texts,
      partial: flag,
      verify: flag,
      retry: flag,
      timeout: amount,
    })
    .partial(),
};

export const jobSchema = z.discriminatedUnion('kind', [
  z.object({
    kind: z.literal('history'),
    project: text,
    source: text,
    commits: texts,
    settings: settingsSchemas.history,
  }),
  z.object({
    kind: z.literal('extract'),
    project: text,
    benchmark: text,
    settings: settingsSchemas.extract,
  }),
  z.object({
    kind: z.literal('mine'),
    project: text,
    commits: texts,
    settings: settingsSchemas.mine,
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
