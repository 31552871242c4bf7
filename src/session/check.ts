/** Judges many candidate proofs of a project. */
import pLimit from 'p-limit';
import { z } from 'zod';

import { CoqtainerError, describeError } from '../errors.js';
import { decodeHandSaved } from '../text.js';
import { type Budget, judge, rejected, type Verdict } from './judge.js';
import { openProject, type OpenProject, type OpenProjectOptions } from './open-project.js';
import type { Session } from './session.js';

const attemptSchema = z.object({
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
export type Attempt = z.infer<typeof attemptSchema>;

export interface Judgement extends Verdict {
  id?: unknown;
  file: string | null;
  name: string | null;
  /** False if the attempt itself is at fault, as when it names no proof. It is then `rejected`. */
  tried: boolean;
}

export type CheckOptions = Omit<OpenProjectOptions, 'detail'> & Budget;

const PROGRESS_STEPS = 100;

interface Job extends Attempt {
  settle(verdict: Verdict, tried: boolean): void;
}

/** An attempt for each line of JSON, or the error that says why it is none. */
export function parseAttempts(bytes: Buffer): (Attempt | Error)[] {
  const lines = decodeHandSaved(bytes).split('\n');
  return lines.flatMap((line, i) => {
    try {
      return line.trim() === '' ? [] : attemptSchema.parse(JSON.parse(line));
    } catch (error) {
      return new Error(
        `Line ${i + 1} is no attempt with a file, a name and a script: ${describeError(error)}`,
      );
    }
  });
}

/** One judgement for each attempt, in their order. */
export async function* check(
  source: string,
  attempts: Iterable<Attempt | Error>,
  options: CheckOptions = {},
): AsyncGenerator<Judgement> {
  const jobs: Job[] = [];
  const judgements = [...attempts].map((attempt): Promise<Judgement> => {
    const parsed =
      attempt instanceof Error
        ? { error: attempt, data: undefined }
        : attemptSchema.safeParse(attempt);
    const { data } = parsed;
    if (!data)
      return Promise.resolve({
        file: null,
        name: null,
        ...rejected(describeError(parsed.error)),
        tried: false,
      });
    const { script, start, ...identity } = data;
    return new Promise((resolve) => {
      jobs.push({
        ...data,
        settle: (verdict, tried) => resolve({ ...identity, ...verdict, tried }),
      });
    });
  });

  // The limit on an attempt's sentences is not for the file's own.
  await using project = await openProject(source, {
    ...options,
    detail: 'none',
    sentenceTimeout: undefined,
  });
  const limit = pLimit(project.jobs);
  const broken = new Promise<never>((_, reject) => {
    for (const share of shareOut(jobs, project.jobs))
      limit(judgeShare, project, share, options).catch(reject);
  });
  broken.catch(() => undefined);
  const total = judgements.length;
  const step = Math.ceil(total / PROGRESS_STEPS);
  try {
    for (const [done, judgement] of judgements.entries()) {
      if (done % step === 0)
        options.onProgress?.({ type: 'activity', text: 'Judging', done, total });
      yield await Promise.race([judgement, broken]);
    }
  } finally {
    limit.clearQueue();
  }
}

/** A share is judged on one session. A file has several only where a core would idle otherwise. */
function shareOut(jobs: Job[], sessions: number): Job[][] {
  const byFile = new Map<string, Job[]>();
  for (const job of jobs) {
    const ofFile = byFile.get(job.file) ?? [];
    ofFile.push(job);
    byFile.set(job.file, ofFile);
  }
  return [...byFile.values()].flatMap((ofFile) => {
    const count = Math.min(
      ofFile.length,
      Math.max(1, Math.round((sessions * ofFile.length) / jobs.length)),
    );
    return Array.from({ length: count }, (_, share) =>
      ofFile.filter((_job, i) => i % count === share),
    );
  });
}

async function judgeShare(project: OpenProject, jobs: Job[], budget: Budget): Promise<void> {
  await using coq = await project.open(jobs[0]?.file ?? '').catch((error: unknown) => {
    for (const job of jobs) refuse(job, error);
    return undefined;
  });
  if (!coq) return;

  const placed: { job: Job; statement: number }[] = [];
  for (const job of jobs) {
    const statement = await findStatement(coq, job);
    if (statement !== undefined) placed.push({ job, statement });
  }
  // Last first, since Coq goes back for nothing and would have to run the file again to go forward.
  for (const { job, statement } of placed.sort((a, b) => b.statement - a.statement)) {
    await coq.restore(statement);
    await judge(coq, job.script, budget).then(
      (verdict) => job.settle(verdict, true),
      (error: unknown) => refuse(job, error),
    );
  }
}

async function findStatement(coq: Session, job: Job): Promise<number | undefined> {
  try {
    const reached = await coq.goTo({ name: job.name, start: job.start });
    if (reached.ok) return reached.state;
    const { line, message } = reached.error;
    job.settle(
      rejected(`${job.file} fails at line ${line}, before any ${job.name}: ${message}`),
      false,
    );
  } catch (error) {
    refuse(job, error);
  }
  return undefined;
}

/** What is wrong with one attempt, or with its file, costs no other. */
function refuse(job: Job, error: unknown): void {
  if (!(error instanceof CoqtainerError) || !['usage', 'session-failed'].includes(error.code))
    throw error;
  job.settle(rejected(error.message), false);
}
