import { Args } from '@oclif/core';

import { BaseCommand } from '../../cli/base-command.js';
import { jsonFlag } from '../../cli/flags.js';
import { flagsOf, optionsFrom } from '../../cli/option-flags.js';
import { HOST_OPTIONS } from '../../options/pipeline.js';

export default class ImageLoad extends BaseCommand {
  static override summary = 'Read an image from an archive and print its name';
  static override examples = ['<%= config.bin %> image load image.tar.gz'];
  static override args = {
    file: Args.string({ description: 'The archive; stdin if it is left out', ignoreStdin: true }),
  };
  static override flags = { ...flagsOf(HOST_OPTIONS), ...jsonFlag };

  async run(): Promise<void> {
    const { args, flags } = await this.parse(ImageLoad);
    const { imageLoad } = await this.library();
    const source = args.file === undefined || args.file === '-' ? process.stdin : args.file;
    if (source === process.stdin && source.isTTY) this.error('Give the archive, or pipe it in.');
    const images = await this.runTask((task) =>
      imageLoad(source, { ...optionsFrom(HOST_OPTIONS, flags), ...task }),
    );
    if (flags.json) this.printJson({ images });
    else this.log(images.join('\n'));
  }
}
