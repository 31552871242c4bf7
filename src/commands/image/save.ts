import { Flags } from '@oclif/core';

import { BaseCommand } from '../../cli/base-command.js';
import { imageArgument } from '../../cli/flags.js';
import { flagsOf, optionsFrom } from '../../cli/option-flags.js';
import { SAVE_OPTIONS } from '../../options/pipeline.js';

export default class ImageSave extends BaseCommand {
  static override summary = 'Write an image to an archive';
  static override examples = [
    '<%= config.bin %> image save coqtainer/project:8.20-0123456789abcdef --out image.tar.gz',
    '<%= config.bin %> image save coqtainer/project:8.20-0123456789abcdef --format sif --out image.sif',
  ];
  static override args = imageArgument;
  static override flags = {
    out: Flags.string({
      description: 'Write to this file, not to stdout; .gz compresses it',
      helpValue: 'FILE',
    }),
    ...flagsOf(SAVE_OPTIONS),
  };

  async run(): Promise<void> {
    const { args, flags } = await this.parse(ImageSave);
    const { imageSave } = await this.library();
    if (!flags.out && process.stdout.isTTY)
      this.error('Cannot write an archive to a terminal. Give --out FILE.');
    await this.runTask((task) =>
      imageSave(args.image, flags.out ?? process.stdout, {
        ...optionsFrom(SAVE_OPTIONS, flags),
        ...task,
      }),
    );
  }
}
