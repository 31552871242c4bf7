import { Flags } from '@oclif/core';

import { BaseCommand } from '../../cli/base-command.js';
import { jsonFlag } from '../../cli/flags.js';
import { formatSize } from '../../cli/format.js';
import { flagsOf, optionsFrom, parseSize } from '../../cli/option-flags.js';
import { HOST_OPTIONS } from '../../options/pipeline.js';

export default class ImagePrune extends BaseCommand {
  static override summary = "Remove the least recently used of coqtainer's images";
  static override examples = ['<%= config.bin %> image prune --max-size 20g'];
  static override flags = {
    'max-size': Flags.custom<number>({ parse: (text) => Promise.resolve(parseSize(text)) })({
      helpValue: 'SIZE',
      description: 'The total size to keep; 0 removes all images that are not in use',
      required: true,
    }),
    ...flagsOf(HOST_OPTIONS),
    ...jsonFlag,
  };

  async run(): Promise<void> {
    const { flags } = await this.parse(ImagePrune);
    const { imagePrune } = await this.library();
    const result = await imagePrune({
      ...optionsFrom(HOST_OPTIONS, flags),
      maxSize: flags['max-size'],
    });
    if (flags.json) {
      this.printJson(result);
      return;
    }
    for (const { name, own_size } of result.removed)
      this.log(`Removed ${name} (${formatSize(own_size)})`);
    this.log(`${formatSize(result.size)} left${result.size > flags['max-size'] ? ', in use' : ''}`);
  }
}
