/** Judges candidate proofs of a project's statements. */
import pLimit from 'p-limit';

import { CoqtainerError } from '../model/errors.js';
import type { AttemptLimits, CheckSettings, SessionSettings } from '../options/sessions.js';
import type { RuntimeContext } from '../runtime/context.js';
import { judge, rejected } from '../session/judge.js';
import { type OpenProject, openSource } from '../session/open-project.js';
import { partitionByFile } from '../session/partition.js';
import type { Session } from '../session/session.js';
import type { Attempt, Settling } from './attempts.js';

type Job = Attempt & Settling;

export async function judgeProofs(
  source: string,
  jobs: Job[],
  settings: CheckSettings,
  context: RuntimeContext,
): Promise<void> {
  await using project = await openSource(
    source,
    { ...settings, session: sessionSettingsOf(settings) },
    context,
  );
  const limit = pLimit(project.jobs);
  const shares = partitionByFile(jobs, project.jobs, ({ file }) => file);
  try {
    await Promise.all(shares.map((share) => limit(judgeShare, project, share, settings.attempt)));
  } finally {
    limit.clearQueue();
  }
}

/** Judging needs no goals, and the limit on an attempt's sentences is not for the file's own. */
export function sessionSettingsOf({ prover }: CheckSettings): SessionSettings {
  return { ...prover, detail: 'none' };
}

async function judgeShare(project: OpenProject, jobs: Job[], budget: AttemptLimits): Promise<void> {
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
export function refuse(job: Settling, error: unknown): void {
  if (!(error instanceof CoqtainerError) || !['usage', 'session-failed'].includes(error.code))
    throw error;
  job.settle(rejected(error.message), false);
}
