/** Takes jobs from a queue, one at a time, and runs them on this host's engine. */
import { hostname } from 'node:os';
import { setTimeout as sleep } from 'node:timers/promises';

import type * as Bull from 'bullmq';

import { benchmarkExtract } from '../benchmark/extract.js';
import { Dataset } from '../dataset/dataset.js';
import { history } from '../history/history.js';
import { delayOf } from '../host/timers.js';
import { CoqtainerError, describeError, isHostFault, messageOf } from '../model/errors.js';
import type { ProgressEvent } from '../model/progress.js';
import { repairsMine } from '../repair/mine.js';
import { connectRuntime } from '../runtime/connect.js';
import type { EngineOptions } from '../runtime/docker/connect.js';
import type { LimitOptions } from '../trace/built-project.js';
import { QUEUE_NAME, QueueConnection, type QueueOptions } from './connection.js';
import { type Job, jobSchema, resultSchemas } from './jobs.js';

/** These come before what a job says. */
interface HostSettings extends EngineOptions, Pick<LimitOptions, 'jobs' | 'memory' | 'registry'> {
  /** A dataset of this worker's own, for `merge`. By default, the job's. */
  dataset?: string;
}

export interface WorkerOptions extends QueueOptions, HostSettings {
  /** Return once no job waits or runs, and not only when `signal` is aborted. */
  untilEmpty?: boolean;
  /** After so many seconds without a sign of this worker, another gets its job. 30 by default. */
  lease?: number;
}

const POLL_MS = 500;
const PROGRESS_MS = 1000;
const CLOSING_MS = 5000;
/** A job that has outlived so many workers is more likely to be their end than unlucky. */
const MAX_LOST_WORKERS = 3;

/** It gives its job back when it is stopped, and when its own engine or disk fails; that it then throws. */
export async function runWorker(options: WorkerOptions): Promise<{ done: number; failed: number }> {
  const { onProgress, untilEmpty, lease: leaseSeconds = 30 } = options;
  await using connection = await QueueConnection.open(options);
  await connectRuntime(options);
  if (options.dataset !== undefined) await Dataset.openOrCreate(options.dataset);
  const { bull, queue, redis } = connection;
  const breakdown = new AbortController();
  const signal = AbortSignal.any([breakdown.signal, ...(options.signal ? [options.signal] : [])]);
  const counts = { done: 0, failed: 0 };
  let running: Promise<unknown> = Promise.resolve();

  const take = async (queued: Bull.Job<unknown>, token?: string, lost?: AbortSignal) => {
    const { data: job, error: refusal } = jobSchema.safeParse(queued.data);
    if (!job)
      throw new bull.UnrecoverableError(
        `This worker's coqtainer cannot read it: ${describeError(refusal)}`,
      );
    onProgress?.({ type: 'info', text: `Taking ${queued.name}` });
    try {
      const result = await (running = runJob(job, {
        ...options,
        signal: AbortSignal.any([signal, lost ?? signal]),
        onProgress: relay(queued, options),
      }));
      counts.done++;
      return result;
    } catch (error) {
      // The job is back in the queue already, or with another worker.
      if (lost?.aborted) throw new bull.WaitingError();
      // Every job would fail here in the same way, and use up its attempts.
      if (isHostFault(error)) breakdown.abort(error);
      if (signal.aborted) {
        await worker.pause(true);
        await queued.moveToWait(token);
        throw new bull.WaitingError();
      }
      counts.failed++;
      const reason =
        error instanceof CoqtainerError ? `${error.message} ${error.hint}` : messageOf(error);
      onProgress?.({ type: 'warning', text: `${queued.name} failed: ${reason}` });
      const isWrongUsage = error instanceof CoqtainerError && error.code === 'usage';
      throw isWrongUsage
        ? new bull.UnrecoverableError(reason)
        : new Error(reason, { cause: error });
    }
  };
  const worker: Bull.Worker<unknown, unknown> = new bull.Worker(QUEUE_NAME, take, {
    connection: redis,
    lockDuration: delayOf(leaseSeconds),
    stalledInterval: delayOf(leaseSeconds),
    maxStalledCount: MAX_LOST_WORKERS - 1,
  });
  // A lost connection is made again, and a lost job is put back by whoever waits for it.
  worker.on('error', ({ name, message }) => {
    if (name === 'ReplyError') onProgress?.({ type: 'warning', text: `Redis refused: ${message}` });
  });
  // BullMQ only tells of it, and would let the job run on beside its second run.
  worker.on('lockRenewalFailed', (ids) => {
    for (const id of ids) worker.cancelJob(id);
  });
  onProgress?.({ type: 'info', text: 'Waiting for jobs' });

  try {
    const unfinished = () => queue.getJobCountByTypes('waiting', 'active', 'delayed');
    do await sleep(POLL_MS, undefined, { signal });
    while (!untilEmpty || (await connection.unlessAborted(unfinished())) > 0);
  } catch (error) {
    if (!signal.aborted) throw error;
  } finally {
    await running.catch(() => undefined);
    // Closing tells Redis of the last job, and so would wait for ever while that is away.
    await Promise.race([worker.close(), sleep(CLOSING_MS, undefined, { ref: false })]);
    void worker.disconnect().catch(() => undefined);
  }
  breakdown.signal.throwIfAborted();
  return counts;
}

async function runJob(job: Job, options: WorkerOptions): Promise<unknown> {
  const { host, registry, signal, onProgress } = options;
  const {
    dataset = job.settings.dataset,
    jobs = job.settings.jobs,
    memory = job.settings.memory,
  } = options;
  const own = { host, registry, signal, onProgress, dataset, jobs, memory };
  switch (job.kind) {
    case 'history':
      return history(job.source, { ...job.settings, ...own, commits: job.commits });
    case 'mine':
      return repairsMine({ ...job.settings, ...own, project: job.project, commits: job.commits });
    case 'extract': {
      const selection = { benchmark: job.benchmark, projects: [job.project] };
      return resultSchemas.extract.parse(
        await benchmarkExtract({ ...job.settings, ...own, ...selection }),
      );
    }
  }
}

/** Shows progress here, and now and then to `status`. */
function relay(queued: Bull.Job<unknown>, { onProgress }: WorkerOptions) {
  let last = 0;
  return (event: ProgressEvent) => {
    onProgress?.(event);
    if (event.type !== 'activity' || Date.now() - last < PROGRESS_MS) return;
    last = Date.now();
    queued
      .updateProgress(`${hostname()}, process ${process.pid}: ${event.text}`)
      .catch(() => undefined);
  };
}
