import { Args } from '@oclif/core';

import { BaseCommand, EXIT } from '../cli/base-command.js';
import { jsonFlag } from '../cli/flags.js';
import { formatMerge } from '../cli/format-history.js';
import { flagsOf, optionsFrom } from '../cli/option-flags.js';
import { DEFAULT_DATASET } from '../model/vocabulary.js';
import { datasetOptions } from '../options/pipeline.js';

export default class Merge extends BaseCommand {
  static override summary = 'Add other datasets to this one';
  static override examples = ['<%= config.bin %> merge from-laptop from-cluster --dataset all'];
  static override strict = false;
  static override args = {
    datasets: Args.string({
      description: 'The folders of the datasets to add',
      required: true,
      ignoreStdin: true,
    }),
  };
  static override flags = { ...flagsOf({ datasetOptions }), ...jsonFlag };

  async run(): Promise<void> {
    const { argv, flags } = await this.parse(Merge);
    const { merge } = await this.library();
    const { dataset = DEFAULT_DATASET } = optionsFrom({ datasetOptions }, flags);
    const result = await this.runTask((task) => merge(argv.map(String), { dataset, ...task }));
    if (flags.json) this.printJson(result);
    this.logToStderr(formatMerge(result, dataset));
    if (result.conflicts.length > 0) process.exitCode = EXIT.partial;
  }
}
