import { BaseCommand } from '../../cli/base-command.js';
import { jsonFlag, runFilterFlags, tagFlag } from '../../cli/flags.js';
import { formatStats } from '../../cli/format-history.js';

export default class RepairsStats extends BaseCommand {
  static override summary = 'Count the mined repairs by verdict, project and tag';
  static override examples = ['<%= config.bin %> repairs stats --tag repair:proof'];
  static override flags = { ...runFilterFlags, ...tagFlag, ...jsonFlag };

  async run(): Promise<void> {
    const { flags } = await this.parse(RepairsStats);
    const { repairsStats } = await this.library();
    const stats = await repairsStats(flags);
    if (flags.json) this.printJson(stats);
    else this.log(formatStats(stats));
  }
}
