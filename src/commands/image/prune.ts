import { BaseCommand } from '../../cli/base-command.js';
import { jsonFlag } from '../../cli/flags.js';
import { formatSize } from '../../cli/format.js';
import { flagsOf, optionsFrom } from '../../cli/option-flags.js';
import { PRUNE_OPTIONS } from '../../options/pipeline.js';

export default class ImagePrune extends BaseCommand {
  static override summary = 'Remove the least recently used images, or built trees of no more use';
  static override examples = [
    '<%= config.bin %> image prune --max-size 20g',
    '<%= config.bin %> image prune --trees',
  ];
  static override flags = { ...flagsOf(PRUNE_OPTIONS), ...jsonFlag };

  async run(): Promise<void> {
    const { flags } = await this.parse(ImagePrune);
    const { imagePrune } = await this.library();
    const options = optionsFrom(PRUNE_OPTIONS, flags);
    const result = await imagePrune(options);
    if (flags.json) {
      this.printJson(result);
      return;
    }
    for (const { name, own_size } of result.removed)
      this.log(`Removed ${name} (${formatSize(own_size)})`);
    for (const origin of result.trees) this.log(`Removed the built tree of ${origin}`);
    const isOver = result.size > (options.maxSize ?? Infinity);
    this.log(`${formatSize(result.size)} left${isOver ? ', in use' : ''}`);
  }
}
