import { Args } from '@oclif/core';

import { BaseCommand } from '../../cli/base-command.js';
import { jsonFlag } from '../../cli/flags.js';
import { flagsOf, optionsFrom } from '../../cli/option-flags.js';
import { HOST_OPTIONS } from '../../options/pipeline.js';

export default class ImagePull extends BaseCommand {
  static override summary = 'Fetch an image from a registry and print its local name';
  static override examples = [
    '<%= config.bin %> image pull registry.example.org/team/coq:8.20-0123456789abcdef',
  ];
  static override args = {
    image: Args.string({ description: "The image's name in the registry", required: true }),
  };
  static override flags = { ...flagsOf(HOST_OPTIONS), ...jsonFlag };

  async run(): Promise<void> {
    const { args, flags } = await this.parse(ImagePull);
    const { imagePull } = await this.library();
    const image = await this.runTask((task) =>
      imagePull(args.image, { ...optionsFrom(HOST_OPTIONS, flags), ...task }),
    );
    if (flags.json) this.printJson({ image });
    else this.log(image);
  }
}
