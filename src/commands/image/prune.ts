import { BaseCommand } from '../../cli/base-command.js';
import { hostFlag, jsonFlag, sizeFlag } from '../../cli/flags.js';
import { formatSize } from '../../cli/format.js';

export default class ImagePrune extends BaseCommand {
  static override summary = "Remove the least recently used of coqtainer's images";
  static override examples = ['<%= config.bin %> image prune --max-size 20g'];
  static override flags = {
    'max-size': sizeFlag({
      description: 'How much may stay; 0 removes all that are not in use',
      required: true,
    }),
    ...hostFlag,
    ...jsonFlag,
  };

  async run(): Promise<void> {
    const { flags } = await this.parse(ImagePrune);
    const { imagePrune } = await this.library();
    const result = await imagePrune({ host: flags.host, maxSize: flags['max-size'] });
    if (flags.json) {
      this.printJson(result);
      return;
    }
    for (const { name, own_size } of result.removed)
      this.log(`Removed ${name} (${formatSize(own_size)})`);
    this.log(`${formatSize(result.size)} left${result.size > flags['max-size'] ? ', in use' : ''}`);
  }
}
