import { Args, Flags } from '@oclif/core';

import { BaseCommand } from '../cli/base-command.js';
import { jsonFlag } from '../cli/flags.js';
import { flagsOf, optionsFrom } from '../cli/option-flags.js';
import { DATASET_QUERY_OPTIONS } from '../options/dataset.js';
import { plural } from '../text/wording.js';

export default class Restore extends BaseCommand {
  static override summary = "Write a run's .v files back, byte for byte";
  static override examples = ['<%= config.bin %> restore ./sources --project stdpp'];
  static override args = {
    dir: Args.string({ description: 'The folder to write to', required: true }),
  };
  static override flags = {
    ...flagsOf(DATASET_QUERY_OPTIONS),
    force: Flags.boolean({ description: 'Overwrite existing files whose content differs' }),
    ...jsonFlag,
  };

  async run(): Promise<void> {
    const { args, flags } = await this.parse(Restore);
    const { restore } = await this.library();
    const files = await restore(args.dir, {
      ...optionsFrom(DATASET_QUERY_OPTIONS, flags),
      force: flags.force,
    });
    if (flags.json) this.printJson({ files });
    else this.logToStderr(`Wrote ${plural(files.length, 'file')} to ${args.dir}`);
  }
}
