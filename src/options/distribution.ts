/** The options that spread a command's work over machines. */
import { z } from 'zod';

import type { Shard } from '../model/shard.js';
import { count, location, type Option, seconds, text, toggle, withDefault } from './option.js';
import { limitOptions, runtimeOptions } from './pipeline.js';

const shard: Option<Shard> = {
  kind: 'shard',
  schema: z.object({ index: z.int().min(0), count: z.int().min(1) }),
  description: 'Do only this part of the work',
  placeholder: 'I/N',
};
export const shardOptions = { shard };

export const queueOptions = {
  queue: {
    ...text({ description: "Have this Redis server's workers do the work", placeholder: 'URL' }),
    excludes: ['shard'],
  },
};

export const batchOptions = {
  batch: {
    ...withDefault(count({ description: 'Neighbouring commits in one job' }), 50),
    needs: ['queue'],
  },
};

export const WORKER_OPTIONS = {
  worker: {
    untilEmpty: toggle({ description: 'End when no job waits or runs' }),
    lease: withDefault(
      seconds({ description: 'If this worker is silent for so long, another gets its job' }),
      30,
    ),
  },
  /** These replace what a job says. */
  overrides: {
    dataset: location({
      description: "Write here, for `merge`, and not to the job's dataset",
      placeholder: 'DIR',
    }),
    jobs: limitOptions.jobs,
    memory: limitOptions.memory,
  },
  runtime: runtimeOptions,
};
