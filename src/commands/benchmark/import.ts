import { Args } from '@oclif/core';

import { BaseCommand } from '../../cli/base-command.js';
import { jsonFlag, unusedDatasetFlag } from '../../cli/flags.js';
import { formatImport } from '../../cli/format-benchmark.js';
import { flagsOf, optionsFrom } from '../../cli/option-flags.js';
import { BENCHMARK_OPTIONS } from '../../options/benchmark.js';

export default class BenchmarkImport extends BaseCommand {
  static override summary =
    'Import the lists of PRISM, Proverbot9001 or CoqStoq, a .gitmodules, or a folder of problems';
  static override examples = ['<%= config.bin %> benchmark import coqgym_projs_splits.json'];
  static override args = {
    file: Args.string({
      description: 'The file, whose content tells its format, or a folder of .v files',
      required: true,
      ignoreStdin: true,
    }),
  };
  static override flags = {
    ...flagsOf(BENCHMARK_OPTIONS),
    ...unusedDatasetFlag,
    ...jsonFlag,
  };

  async run(): Promise<void> {
    const { args, flags } = await this.parse(BenchmarkImport);
    const { benchmarkImport } = await this.library();
    const result = await benchmarkImport(args.file, optionsFrom(BENCHMARK_OPTIONS, flags));
    if (flags.json) this.printJson(result);
    else this.log(formatImport(result));
    const { projects } = result;
    this.concludeAll(
      projects.length,
      projects.filter(({ outcome }) => outcome !== 'failed').length,
    );
  }
}
