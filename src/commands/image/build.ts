import { Flags } from '@oclif/core';

import { BaseCommand } from '../../cli/base-command.js';
import { jsonFlag, sourceArgument, unusedDatasetFlag } from '../../cli/flags.js';
import { flagsOf, optionsFrom } from '../../cli/option-flags.js';
import { IMAGE_OPTIONS } from '../../options/pipeline.js';

export default class ImageBuild extends BaseCommand {
  static override summary = "Build a project's image and print its name";
  static override examples = ['<%= config.bin %> image build ./my-project --out environment'];
  static override args = sourceArgument;
  static override flags = {
    ...flagsOf(IMAGE_OPTIONS),
    ...unusedDatasetFlag,
    out: Flags.string({
      description: 'Write the lock, the Dockerfile and its files here',
      helpValue: 'DIR',
    }),
    ...jsonFlag,
  };

  async run(): Promise<void> {
    const { args, flags } = await this.parse(ImageBuild);
    const { imageBuild } = await this.library();
    const options = { ...optionsFrom(IMAGE_OPTIONS, flags), out: flags.out };
    const lock = await this.runTask((task) => imageBuild(args.source, { ...options, ...task }));
    if (flags.json) this.printJson(lock);
    else this.log(lock.image);
  }
}
