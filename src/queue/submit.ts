/** Puts jobs on the queue and waits for the workers. */
import { setTimeout as sleep } from 'node:timers/promises';

import type { z } from 'zod';

import { hashInputs } from '../text/hash.js';
import { QueueConnection, type QueueOptions } from './connection.js';
import { type Job, titleOf } from './jobs.js';

/** `reason` is why the job was set aside. */
export type Ending<R> = { job: Job; result: R } | { job: Job; reason: string };

const WEEK = 7 * 24 * 3600;
const POLL_MS = 500;
const POLICY = {
  attempts: 3,
  backoff: { type: 'exponential', delay: 1000 },
  removeOnComplete: { age: WEEK },
};

/** In the order of `jobs`. A job that Redis has lost is put back, so the server may keep nothing on disk. */
export async function submit<R>(
  jobs: Job[],
  schema: z.ZodType<R>,
  options: QueueOptions,
): Promise<Ending<R>[]> {
  const { onProgress, signal } = options;
  await using connection = await QueueConnection.open(options);
  const { queue } = connection;
  const endings = new Map<Job, Ending<R>>();

  // By content, so that a second call joins the jobs of the first.
  const follow = async (job: Job, isFirstLook: boolean) => {
    const jobId = `job-${hashInputs(job).slice(0, 24)}`;
    const queued = await queue.getJob(jobId);
    if (queued && !queued.finishedOn) return;
    if (!queued || isFirstLook) {
      // What an earlier call got may be of another dataset in the same place.
      await queued?.remove();
      await queue.add(titleOf(job), job, { ...POLICY, jobId });
    } else if (await queued.isFailed()) {
      endings.set(job, { job, reason: queued.failedReason });
      onProgress?.({ type: 'warning', text: `Set aside ${titleOf(job)}: ${queued.failedReason}` });
    } else {
      endings.set(job, { job, result: schema.parse(queued.returnvalue) });
    }
  };

  for (let look = 0, shown = -1; endings.size < jobs.length; look++) {
    if (look > 0) await sleep(Math.max(POLL_MS, jobs.length - endings.size), undefined, { signal });
    const open = jobs.filter((job) => !endings.has(job));
    await connection.unlessAborted(Promise.all(open.map((job) => follow(job, look === 0))));
    if (shown !== endings.size) {
      const text = 'Waiting for `coqtainer worker` to do the jobs';
      onProgress?.({ type: 'activity', text, done: (shown = endings.size), total: jobs.length });
    }
  }
  return jobs.flatMap((job) => endings.get(job) ?? []);
}
