import { Args, Errors, Flags } from '@oclif/core';

import { BaseCommand, EXIT } from '../cli/base-command.js';
import { selectionFlag } from '../cli/benchmark-flags.js';
import {
  buildFlags,
  buildOptions,
  listFlag,
  replayFlags,
  replayOptions,
  replayTimeoutFlag,
} from '../cli/flags.js';
import { formatHistory } from '../cli/format-history.js';
import { batchFlag, spreadFlags } from '../cli/spread-flags.js';

const { coq, commit, lock, ...sharedFlags } = buildFlags;

export default class History extends BaseCommand {
  static override summary = "Extract many commits of a project's Git history into a dataset";
  static override examples = [
    '<%= config.bin %> history ./my-project --max-commits 50',
    '<%= config.bin %> history https://github.com/uwplse/StructTact.git --range v0.1..master --coq 8.20 --coq 8.16',
    '<%= config.bin %> history --benchmark ./my-benchmark --detail text',
  ];
  static override args = {
    source: Args.string({
      description: "A Git URL, a folder in a repository, or a benchmark's NAME.opam",
      ignoreStdin: true,
    }),
  };
  static override flags = {
    range: Flags.string({ description: 'Only the commits in this range', helpValue: 'OLD..NEW' }),
    commit: listFlag({ description: 'These commits, branches or tags', helpValue: 'REV' }),
    'max-commits': Flags.integer({
      description: 'Only so many of the newest',
      helpValue: 'N',
      min: 1,
    }),
    'first-parent': Flags.boolean({ description: 'Leave out the commits of merged branches' }),
    coq: listFlag({ description: 'Try only these versions, newest first', helpValue: 'VERSION' }),
    'all-versions': Flags.boolean({
      description: 'Keep a run for every version, not the first that builds',
    }),
    files: listFlag({ description: 'Replay only the files that match', helpValue: 'GLOB' }),
    retry: Flags.boolean({ description: 'Do again the commits that failed' }),
    benchmark: Flags.string({
      description: "In place of SOURCE: all this benchmark's projects",
      helpValue: 'DIR',
    }),
    ...selectionFlag,
    ...spreadFlags,
    ...batchFlag,
    ...sharedFlags,
    ...replayFlags,
    ...replayTimeoutFlag('four hours'),
  };

  async run(): Promise<void> {
    const { args, flags } = await this.parse(History);
    const { source } = args;
    if ((source === undefined) === (flags.benchmark === undefined))
      throw new Errors.CLIError('Give either a SOURCE or --benchmark DIR.');
    if (source === undefined ? flags.name !== undefined : flags.project !== undefined)
      throw new Errors.CLIError('--name goes with a SOURCE, and --project with --benchmark.');
    const { history, benchmarkHistory, historyOnQueue } = await this.library();
    const options = {
      ...buildOptions({ ...flags, coq: undefined, commit: undefined, lock: undefined }),
      ...replayOptions(flags),
      range: flags.range,
      commits: flags.commit,
      maxCommits: flags['max-commits'],
      firstParent: flags['first-parent'],
      coq: flags.coq?.flatMap((versions) => versions.split(',')),
      allVersions: flags['all-versions'],
      files: flags.files,
      retry: flags.retry,
      shard: flags.shard,
      benchmark: flags.benchmark,
      projects: flags.project,
      replayTimeout: flags['replay-timeout'],
    };

    const result = await this.runTask(async (task) => {
      const { queue, batch } = flags;
      const supervised = { ...options, ...task };
      if (queue !== undefined) return historyOnQueue(source, { ...supervised, queue, batch });
      if (source === undefined) return benchmarkHistory(supervised);
      return { commits: await history(source, supervised), failures: [] };
    });
    if (flags.json) this.printJson(result);
    this.logToStderr(formatHistory(result, flags.dataset));
    if (result.failures.length > 0)
      process.exitCode = result.commits.length > 0 ? EXIT.partial : EXIT.failed;
  }
}
