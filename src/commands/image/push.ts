import { Args } from '@oclif/core';

import { BaseCommand } from '../../cli/base-command.js';
import { imageArgument, jsonFlag } from '../../cli/flags.js';
import { flagsOf, optionsFrom } from '../../cli/option-flags.js';
import { HOST_OPTIONS } from '../../options/pipeline.js';

export default class ImagePush extends BaseCommand {
  static override summary = 'Send an image to a registry and print its remote name';
  static override examples = [
    '<%= config.bin %> image push coqtainer/project:8.20-0123456789abcdef registry.example.org/team/coq',
  ];
  static override args = {
    ...imageArgument,
    destination: Args.string({ description: 'REGISTRY[/REPOSITORY[:TAG]]', required: true }),
  };
  static override flags = { ...flagsOf(HOST_OPTIONS), ...jsonFlag };

  async run(): Promise<void> {
    const { args, flags } = await this.parse(ImagePush);
    const { imagePush } = await this.library();
    const image = await this.runTask((task) =>
      imagePush(args.image, args.destination, { ...optionsFrom(HOST_OPTIONS, flags), ...task }),
    );
    if (flags.json) this.printJson({ image });
    else this.log(image);
  }
}
