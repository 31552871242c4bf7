/** The options of the commands that go through a Git history. */

import { runFilterOptions } from './dataset.js';
import { shardOptions } from './distribution.js';
import {
  count,
  list,
  location,
  seconds,
  text,
  toggle,
  version,
  withDefault,
  without,
} from './option.js';
import type { GroupSettings, SettingsOf } from './parse.js';
import {
  buildOptions,
  datasetOptions,
  EXTRACT_OPTIONS,
  limitOptions,
  proverOptions,
  replayOptions,
  runtimeOptions,
  sourceOptions,
  toolchainOptions,
} from './pipeline.js';

export const commitOptions = {
  range: text({ description: 'Only the commits in this range', placeholder: 'OLD..NEW' }),
  commits: list({
    description: 'These commits, branches or tags',
    flag: 'commit',
    placeholder: 'REV',
  }),
  maxCommits: count({ description: 'The maximum number of commits, counted from the newest' }, 0),
  firstParent: toggle({ description: 'Leave out the commits of merged branches' }),
};
export type CommitSelection = GroupSettings<typeof commitOptions>;

/** How each commit is extracted. All of these are sent with a queued job. */
export const COMMIT_RUN_OPTIONS = {
  history: {
    coq: {
      ...list({ description: 'Try only these versions, newest first', placeholder: 'VERSION' }),
      separator: ',' as const,
    },
    allVersions: toggle({
      description: 'Keep a run for every version, not only the first that builds',
    }),
    retry: toggle({ description: 'Retry the commits that failed' }),
  },
  source: without(sourceOptions, 'commit'),
  toolchain: without(toolchainOptions, 'coq'),
  build: without(buildOptions, 'lock'),
  limits: limitOptions,
  prover: proverOptions,
  replay: {
    ...without(replayOptions, 'mayMatchNothing'),
    replayTimeout: seconds({
      description: "Stop the replay of a commit's files after this long (default: four hours)",
    }),
  },
  dataset: datasetOptions,
};
export type CommitSettings = SettingsOf<typeof COMMIT_RUN_OPTIONS>;

export const HISTORY_OPTIONS = {
  commits: commitOptions,
  ...COMMIT_RUN_OPTIONS,
  shard: shardOptions,
  runtime: runtimeOptions,
};
export type HistorySettings = Omit<SettingsOf<typeof HISTORY_OPTIONS>, 'runtime'>;

export const DEFAULT_VARIANT_TIMEOUT = 300;

const negatable = (description: string, value: boolean) => ({
  ...withDefault(toggle({ description }), value),
  negatable: true,
});

/** How repairs are mined. All of these can be in a config file, and are sent with a queued job. */
export const MINE_RUN_OPTIONS = {
  dataset: datasetOptions,
  repository: {
    source: location({
      description: 'The repository, if it is no longer where `history` found it',
      flag: false,
    }),
  },
  filter: runFilterOptions,
  mining: {
    files: list({ description: 'Only the files that match', placeholder: 'GLOB' }),
    partial: negatable('Also pair the commits that only partly built', false),
    verify: negatable('Have Coq run each broken state', true),
    retry: negatable('Retry the candidates that timed out', false),
    timeout: withDefault(
      seconds({ description: 'The time limit for each candidate' }),
      DEFAULT_VARIANT_TIMEOUT,
    ),
  },
  prover: without(proverOptions, 'sentenceTimeout', 'splitTactics'),
  limits: without(limitOptions, 'rebuild'),
};

export const MINE_OPTIONS = {
  ...MINE_RUN_OPTIONS,
  share: {
    commits: list({
      description: 'Only the pairs that end in these commits, by full id',
      flag: false,
    }),
    ...shardOptions,
  },
  runtime: runtimeOptions,
};
export type MineSettings = Omit<SettingsOf<typeof MINE_OPTIONS>, 'runtime'>;

export const PORT_OPTIONS = {
  target: {
    to: version({ description: 'The Coq version to port to (default: the same)' }),
    toDepends: {
      ...buildOptions.depends,
      description: 'What replaces --depends in the port',
    },
    toDependencies: {
      ...buildOptions.dependencies,
      description: 'What replaces --dependency in the port',
      flag: 'to-dependency',
    },
  },
  ...EXTRACT_OPTIONS,
  build: without(buildOptions, 'lock', 'admitBroken'),
};
export type PortSettings = Omit<SettingsOf<typeof PORT_OPTIONS>, 'runtime' | 'dataset'>;
