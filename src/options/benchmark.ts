/** The options of the commands that work on a benchmark's folder. */

import { shardOptions } from './distribution.js';
import { list, location, toggle, withDefault, without } from './option.js';
import type { GroupSettings, SettingsOf } from './parse.js';
import {
  buildOptions,
  datasetOptions,
  limitOptions,
  proverOptions,
  runtimeOptions,
  sourceOptions,
  toolchainOptions,
} from './pipeline.js';

export const benchmarkOptions = {
  benchmark: withDefault(
    location({ description: "The benchmark's folder", placeholder: 'DIR' }),
    '.',
  ),
};

export const BENCHMARK_OPTIONS = { benchmark: benchmarkOptions };

export const SPLIT_OPTIONS = { ...BENCHMARK_OPTIONS, dataset: datasetOptions };

export const selectionOptions = {
  ...benchmarkOptions,
  projects: list({ description: 'Only these projects', flag: 'project', placeholder: 'NAME' }),
  ...shardOptions,
};
export type Selection = GroupSettings<typeof selectionOptions>;

/**
 * How each project is extracted. These are sent with a queued job, but never saved in a manifest.
 */
export const BENCHMARK_RUN_OPTIONS = {
  limits: limitOptions,
  prover: proverOptions,
  dataset: datasetOptions,
};
export type BenchmarkRunSettings = Omit<SettingsOf<typeof BENCHMARK_RUN_OPTIONS>, 'dataset'>;

export const BENCHMARK_EXTRACT_OPTIONS = {
  selection: selectionOptions,
  ...BENCHMARK_RUN_OPTIONS,
  runtime: runtimeOptions,
};

export const BENCHMARK_PREPARE_OPTIONS = {
  ...BENCHMARK_EXTRACT_OPTIONS,
  toolchain: toolchainOptions,
  prepare: {
    force: toggle({ description: 'Also check the projects that are known to work' }),
    ...without(buildOptions, 'lock', 'build', 'dependencies'),
  },
};

const addOptions = {
  ...benchmarkOptions,
  ...sourceOptions,
  update: toggle({ description: 'Update an existing pin to the current state of the source' }),
  ...without(buildOptions, 'lock'),
  ignore: list({ description: 'Files to skip, which are allowed to fail', placeholder: 'GLOB' }),
  submodule: toggle({ description: "Also record it in the benchmark's .gitmodules" }),
};

export const BENCHMARK_ADD_OPTIONS = {
  add: addOptions,
  toolchain: toolchainOptions,
  ...BENCHMARK_RUN_OPTIONS,
  runtime: runtimeOptions,
};
export type AddSettings = SettingsOf<typeof BENCHMARK_ADD_OPTIONS>;
