import { Args } from '@oclif/core';

import { BaseCommand } from '../cli/base-command.js';
import { jsonFlag, sourceArgument } from '../cli/flags.js';
import { flagsOf, optionsFrom } from '../cli/option-flags.js';
import { POOL_OPTIONS } from '../options/serve.js';

export default class Mcp extends BaseCommand {
  static override summary =
    'Give an agent tools to prove theorems, over the Model Context Protocol on stdio';
  static override examples = ['<%= config.bin %> mcp ./my-project'];
  static override args = {
    source: Args.string({
      description: `${sourceArgument.source.description ?? ''}; standalone problems need none`,
      ignoreStdin: true,
    }),
  };
  static override flags = { ...flagsOf(POOL_OPTIONS), ...jsonFlag };

  async run(): Promise<void> {
    const { args, flags } = await this.parse(Mcp);
    const { serveMcp } = await this.library();
    await this.runTask((task) =>
      serveMcp(args.source, { ...optionsFrom(POOL_OPTIONS, flags), ...task }),
    );
  }
}
