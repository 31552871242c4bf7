/** Takes jobs from a queue, one at a time, and runs them on this host's engine. */
import { hostname } from 'node:os';
import { setTimeout as sleep } from 'node:timers/promises';

import type * as Bull from 'bullmq';

import { extractBenchmark } from '../benchmark/extract.js';
import { withDataset } from '../dataset/context.js';
import { Dataset } from '../dataset/dataset.js';
import { extractHistory } from '../history/history.js';
import { delayOf } from '../host/timers.js';
import { CoqtainerError, describeError, isHostFault, messageOf } from '../model/errors.js';
import type { ProgressEvent, TaskContext } from '../model/progress.js';
import { BENCHMARK_EXTRACT_OPTIONS } from '../options/benchmark.js';
import { WORKER_OPTIONS } from '../options/distribution.js';
import { HISTORY_OPTIONS, MINE_OPTIONS } from '../options/history.js';
import { type OptionsOf, parseOptions, type SettingsOf } from '../options/parse.js';
import { datasetOptions } from '../options/pipeline.js';
import { mineDataset } from '../repair/mine.js';
import { type RuntimeContext, runtimeContext } from '../runtime/context.js';
import { QUEUE_NAME, QueueConnection, type QueueOptions } from './connection.js';
import { type Job, jobSchema, resultSchemas } from './jobs.js';

export interface WorkerOptions extends QueueOptions, OptionsOf<typeof WORKER_OPTIONS> {}

type Overrides = SettingsOf<typeof WORKER_OPTIONS>['overrides'];

const POLL_MS = 500;
const PROGRESS_MS = 1000;
const CLOSING_MS = 5000;
/** If this many workers die while running a job, the job itself is probably the cause. */
const MAX_LOST_WORKERS = 3;

/**
 * Takes jobs from a queue and runs them one at a time. If the worker is stopped, it returns its
 * current job to the queue. If its engine or disk fails, it does the same and then throws.
 */
export async function runWorker(options: WorkerOptions): Promise<{ done: number; failed: number }> {
  const settings = parseOptions(WORKER_OPTIONS, options);
  const context = runtimeContext(settings, options);
  const {
    overrides,
    worker: { untilEmpty, lease: leaseSeconds },
  } = settings;
  const { onProgress } = context;
  await using connection = await QueueConnection.open(options);
  await context.runtime();
  if (overrides.dataset !== undefined) await Dataset.openOrCreate(overrides.dataset);
  const { bull, queue, redis } = connection;
  const hostFailure = new AbortController();
  const signal = AbortSignal.any([hostFailure.signal, ...(options.signal ? [options.signal] : [])]);
  const counts = { done: 0, failed: 0 };
  let running: Promise<unknown> = Promise.resolve();

  const take = async (queued: Bull.Job<unknown>, token?: string, lost?: AbortSignal) => {
    const { data: job, error: parseError } = jobSchema.safeParse(queued.data);
    if (!job)
      throw new bull.UnrecoverableError(
        `This worker's version of coqtainer cannot read the job: ${describeError(parseError)}`,
      );
    onProgress?.({ type: 'info', text: `Taking ${queued.name}` });
    try {
      const result = await (running = runJob(job, overrides, {
        ...context,
        signal: AbortSignal.any([signal, lost ?? signal]),
        onProgress: relay(queued, options),
      }));
      counts.done++;
      return result;
    } catch (error) {
      // The job is back in the queue already, or with another worker.
      if (lost?.aborted) throw new bull.WaitingError();
      // Every job would fail here in the same way, and use up its attempts.
      if (isHostFault(error)) hostFailure.abort(error);
      if (signal.aborted) {
        await worker.pause(true);
        await queued.moveToWait(token);
        throw new bull.WaitingError();
      }
      counts.failed++;
      const reason =
        error instanceof CoqtainerError ? `${error.message} ${error.hint}` : messageOf(error);
      onProgress?.({ type: 'warning', text: `${queued.name} failed: ${reason}` });
      const isUsageError = error instanceof CoqtainerError && error.code === 'usage';
      throw isUsageError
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
  // These errors need no handling: the client reconnects, and the submitter resubmits lost jobs.
  worker.on('error', ({ name, message }) => {
    if (name === 'ReplyError') onProgress?.({ type: 'warning', text: `Redis refused: ${message}` });
  });
  // BullMQ only reports a lost lock. Cancel the job, or two workers would run it at once.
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
    // Closing reports the last job to Redis, so it would wait forever if the server is down.
    await Promise.race([worker.close(), sleep(CLOSING_MS, undefined, { ref: false })]);
    void worker.disconnect().catch(() => undefined);
  }
  hostFailure.signal.throwIfAborted();
  return counts;
}

async function runJob(job: Job, overrides: Overrides, context: RuntimeContext): Promise<unknown> {
  const options = { ...job.settings, ...overrides };
  const { dataset } = parseOptions({ dataset: datasetOptions }, options).dataset;
  switch (job.kind) {
    case 'history': {
      const settings = parseOptions(HISTORY_OPTIONS, { ...options, commits: job.commits });
      return extractHistory(job.source, settings, withDataset(context, dataset));
    }
    case 'mine': {
      const settings = parseOptions(MINE_OPTIONS, {
        ...options,
        project: job.project,
        commits: job.commits,
      });
      return mineDataset(settings, withDataset(context, dataset, 'existing'));
    }
    case 'extract': {
      const selection = { benchmark: job.benchmark, projects: [job.project] };
      const settings = parseOptions(BENCHMARK_EXTRACT_OPTIONS, { ...options, ...selection });
      return resultSchemas.extract.parse(
        await extractBenchmark(settings, withDataset(context, dataset)),
      );
    }
  }
}

/** Reports progress locally, and periodically to Redis for `status` to show. */
function relay(queued: Bull.Job<unknown>, { onProgress }: TaskContext) {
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
