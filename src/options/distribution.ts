/** The options that spread a command's work over machines. */
import { z } from 'zod';

import type { Shard } from '../model/shard.js';
import { count, location, type Option, seconds, text, toggle, withDefault } from './option.js';
import { limitOptions, runtimeOptions } from './pipeline.js';

const shard: Option<Shard> = {
  kind: 'shard',
  schema: z
    .object({ index: z.int().min(0), count: z.int().min(1) })
    .refine(({ index, count }) => index <= count, 'expected an index that is at most the count'),
  description: 'Do only this part of the work',
  placeholder: 'I/N',
};
export const shardOptions = { shard };

export const queueOptions = {
  queue: {
    ...text({ description: "Send the work to this Redis server's workers", placeholder: 'URL' }),
    excludes: ['shard'],
  },
};

export const batchOptions = {
  batch: {
    ...withDefault(count({ description: 'The number of consecutive commits per job' }), 50),
    needs: ['queue'],
  },
};

export const WORKER_OPTIONS = {
  worker: {
    untilEmpty: toggle({ description: 'Exit when no job is waiting or running' }),
    lease: withDefault(
      seconds({ description: 'Reassign the job if this worker is silent for this long' }),
      30,
    ),
  },
  /** These override the job's own settings. */
  overrides: {
    dataset: location({
      description: "Write here instead of to the job's dataset, to `merge` later",
      placeholder: 'DIR',
    }),
    jobs: limitOptions.jobs,
    memory: limitOptions.memory,
  },
  runtime: runtimeOptions,
};
