import { Args, Errors } from '@oclif/core';

import { BaseCommand, EXIT } from '../cli/base-command.js';
import { jsonFlag } from '../cli/flags.js';
import { formatHistory } from '../cli/format-history.js';
import { flagsOf, optionsFrom } from '../cli/option-flags.js';
import { DEFAULT_DATASET } from '../model/vocabulary.js';
import { selectionOptions } from '../options/benchmark.js';
import { batchOptions, queueOptions } from '../options/distribution.js';
import { HISTORY_OPTIONS } from '../options/history.js';
import { location } from '../options/option.js';

const OPTIONS = {
  ...HISTORY_OPTIONS,
  selection: {
    benchmark: location({
      description: "Use all of this benchmark's projects instead of SOURCE",
      placeholder: 'DIR',
    }),
    projects: selectionOptions.projects,
  },
  queue: { ...queueOptions, ...batchOptions },
};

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
  static override flags = { ...flagsOf(OPTIONS), ...jsonFlag };

  async run(): Promise<void> {
    const { args, flags } = await this.parse(History);
    const { source } = args;
    const { queue, ...options } = optionsFrom(OPTIONS, flags);
    if ((source === undefined) === (options.benchmark === undefined))
      throw new Errors.CLIError('Give either a SOURCE or --benchmark DIR.');
    if (source === undefined ? options.name !== undefined : options.projects !== undefined)
      throw new Errors.CLIError('--name goes with a SOURCE, and --project with --benchmark.');
    const { history, benchmarkHistory, historyOnQueue } = await this.library();

    const result = await this.runTask(async (task) => {
      const all = { ...options, ...task };
      if (queue !== undefined) return historyOnQueue(source, { ...all, queue });
      if (source === undefined) return benchmarkHistory(all);
      return { commits: await history(source, all), failures: [] };
    });
    if (flags.json) this.printJson(result);
    this.logToStderr(formatHistory(result, options.dataset ?? DEFAULT_DATASET));
    if (result.failures.length > 0)
      process.exitCode = result.commits.length > 0 ? EXIT.partial : EXIT.failed;
  }
}
