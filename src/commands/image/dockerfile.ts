import { Flags } from '@oclif/core';

import { BaseCommand } from '../../cli/base-command.js';
import { jsonFlag, sourceArgument, unusedDatasetFlag } from '../../cli/flags.js';
import { flagsOf, optionsFrom } from '../../cli/option-flags.js';
import { IMAGE_OPTIONS } from '../../options/pipeline.js';

export default class ImageDockerfile extends BaseCommand {
  static override summary = "Print a project's Dockerfile, without needing an engine";
  static override examples = [
    '<%= config.bin %> image dockerfile ./my-project --toolchain opam --coq 8.16',
  ];
  static override args = sourceArgument;
  static override flags = {
    ...flagsOf(IMAGE_OPTIONS),
    ...unusedDatasetFlag,
    out: Flags.string({
      description: 'Also write it here, with the files that it copies',
      helpValue: 'DIR',
    }),
    ...jsonFlag,
  };

  async run(): Promise<void> {
    const { args, flags } = await this.parse(ImageDockerfile);
    const { imageDockerfile } = await this.library();
    const options = { ...optionsFrom(IMAGE_OPTIONS, flags), out: flags.out };
    const dockerfile = await this.runTask((task) =>
      imageDockerfile(args.source, { ...options, ...task }),
    );
    this.log(flags.json ? JSON.stringify({ dockerfile }) : dockerfile.trimEnd());
  }
}
