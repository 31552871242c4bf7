import { Args } from '@oclif/core';

import { BaseCommand } from '../../cli/base-command.js';
import { jsonFlag } from '../../cli/flags.js';
import { formatAdded } from '../../cli/format-benchmark.js';
import { flagsOf, optionsFrom } from '../../cli/option-flags.js';
import { BENCHMARK_ADD_OPTIONS } from '../../options/benchmark.js';

export default class BenchmarkAdd extends BaseCommand {
  static override summary =
    'Pin a project, find a Coq that builds it, and describe it in NAME.opam';
  static override examples = [
    '<%= config.bin %> benchmark add https://github.com/coq-community/reglang.git',
    '<%= config.bin %> benchmark add flocq-4.2.1.tar.gz --name flocq --coq 8.20',
  ];
  static override args = {
    source: Args.string({
      description: 'A folder, a tarball or a Git URL',
      required: true,
      ignoreStdin: true,
    }),
  };
  static override flags = { ...flagsOf(BENCHMARK_ADD_OPTIONS), ...jsonFlag };

  async run(): Promise<void> {
    const { args, flags } = await this.parse(BenchmarkAdd);
    const { benchmarkAdd } = await this.library();
    const options = optionsFrom(BENCHMARK_ADD_OPTIONS, flags);
    const result = await this.runTask((task) => benchmarkAdd(args.source, { ...options, ...task }));

    const { failure, ...report } = result;
    if (flags.json) this.printJson(report);
    this.logToStderr(formatAdded(result));
    this.conclude(result);
  }
}
