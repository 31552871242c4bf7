/** Puts jobs on the queue and waits for the workers. */
import { setTimeout as sleep } from 'node:timers/promises';

import type { z } from 'zod';

import { hashInputs } from '../text/hash.js';
import { QueueConnection, type QueueOptions } from './connection.js';
import { type Job, titleOf } from './jobs.js';

/** `reason` is why the job was set aside. */
export type JobOutcome<R> = { job: Job; result: R } | { job: Job; reason: string };

const WEEK = 7 * 24 * 3600;
const POLL_MS = 500;
const POLICY = {
  attempts: 3,
  backoff: { type: 'exponential', delay: 1000 },
  removeOnComplete: { age: WEEK },
};

/**
 * Returns the outcomes in the order of `jobs`. A job that Redis has lost is submitted again, so the
 * server does not need persistence.
 */
export async function submit<R>(
  jobs: Job[],
  schema: z.ZodType<R>,
  options: QueueOptions,
): Promise<JobOutcome<R>[]> {
  const { onProgress, signal } = options;
  await using connection = await QueueConnection.open(options);
  const { queue } = connection;
  const outcomes = new Map<Job, JobOutcome<R>>();

  // A job's id is a hash of its content, so that a second call waits for the same jobs.
  const follow = async (job: Job, isFirstPoll: boolean) => {
    const jobId = `job-${hashInputs(job).slice(0, 24)}`;
    const queued = await queue.getJob(jobId);
    if (queued && !queued.finishedOn) return;
    if (!queued || isFirstPoll) {
      // An earlier call's result may belong to a different dataset at the same path.
      await queued?.remove();
      await queue.add(titleOf(job), job, { ...POLICY, jobId });
    } else if (await queued.isFailed()) {
      outcomes.set(job, { job, reason: queued.failedReason });
      onProgress?.({ type: 'warning', text: `Set aside ${titleOf(job)}: ${queued.failedReason}` });
    } else {
      outcomes.set(job, { job, result: schema.parse(queued.returnvalue) });
    }
  };

  for (let poll = 0, shown = -1; outcomes.size < jobs.length; poll++) {
    if (poll > 0)
      await sleep(Math.max(POLL_MS, jobs.length - outcomes.size), undefined, { signal });
    const unfinished = jobs.filter((job) => !outcomes.has(job));
    await connection.unlessAborted(Promise.all(unfinished.map((job) => follow(job, poll === 0))));
    if (shown !== outcomes.size) {
      const text = 'Waiting for `coqtainer worker` to do the jobs';
      onProgress?.({ type: 'activity', text, done: (shown = outcomes.size), total: jobs.length });
    }
  }
  return jobs.flatMap((job) => outcomes.get(job) ?? []);
}
