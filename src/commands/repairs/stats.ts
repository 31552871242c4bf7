import { BaseCommand } from '../../cli/base-command.js';
import { jsonFlag } from '../../cli/flags.js';
import { formatStats } from '../../cli/format-history.js';
import { flagsOf, optionsFrom } from '../../cli/option-flags.js';
import { DATASET_QUERY_OPTIONS, repairFilterOptions } from '../../options/dataset.js';
import { without } from '../../options/option.js';

const OPTIONS = { ...DATASET_QUERY_OPTIONS, repairs: without(repairFilterOptions, 'all') };

export default class RepairsStats extends BaseCommand {
  static override summary = 'Count the mined repairs by verdict, project, kind and tag';
  static override examples = ['<%= config.bin %> repairs stats --tag repair:proof'];
  static override flags = { ...flagsOf(OPTIONS), ...jsonFlag };

  async run(): Promise<void> {
    const { flags } = await this.parse(RepairsStats);
    const { repairsStats } = await this.library();
    const stats = await repairsStats(optionsFrom(OPTIONS, flags));
    if (flags.json) this.printJson(stats);
    else this.log(formatStats(stats));
  }
}
