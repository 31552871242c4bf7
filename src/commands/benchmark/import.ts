import { Args } from '@oclif/core';

import { BaseCommand } from '../../cli/base-command.js';
import { jsonFlag, unusedDatasetFlag } from '../../cli/flags.js';
import { formatImport } from '../../cli/format-benchmark.js';
import { flagsOf, optionsFrom } from '../../cli/option-flags.js';
import { BENCHMARK_OPTIONS } from '../../options/benchmark.js';

export default class BenchmarkImport extends BaseCommand {
  static override summary =
    "Import projects from PRISM's metadata, a Proverbot9001 splits file or a .gitmodules";
  static override examples = ['<%= config.bin %> benchmark import coqgym_projs_splits.json'];
  static override args = {
    file: Args.string({
      description: 'The file; its format is detected from its content',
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
