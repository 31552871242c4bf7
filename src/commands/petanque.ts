import { once } from 'node:events';

import { Flags } from '@oclif/core';

import { BaseCommand } from '../cli/base-command.js';
import { jsonFlag, sourceArgument } from '../cli/flags.js';
import { flagsOf, optionsFrom } from '../cli/option-flags.js';
import { PETANQUE_OPTIONS } from '../options/serve.js';

export default class Petanque extends BaseCommand {
  static override summary = "Serve a project to pytanque, in petanque's protocol";
  static override examples = ['<%= config.bin %> petanque ./my-project --port 8765'];
  static override args = sourceArgument;
  static override flags = {
    ...flagsOf(PETANQUE_OPTIONS),
    stdio: Flags.boolean({
      description: 'Use stdin and stdout, as `pet` does',
      exclusive: ['port'],
    }),
    ...jsonFlag,
  };

  async run(): Promise<void> {
    const { args, flags } = await this.parse(Petanque);
    const { servePetanque, servePetanqueOnStdio } = await this.library();
    const options = optionsFrom(PETANQUE_OPTIONS, flags);
    await this.runTask(async ({ onProgress, signal }, hideProgress) => {
      // pytanque never reads the stderr of its child, which would block once that pipe is full.
      if (flags.stdio)
        return servePetanqueOnStdio(args.source, { ...options, signal }).finally(() =>
          process.stdin.destroy(),
        );
      await using server = await servePetanque(args.source, { ...options, onProgress, signal });
      const { host, port } = server;
      hideProgress();
      this.log(flags.json ? JSON.stringify({ host, port }) : `${host}:${port}`);
      if (!signal.aborted) await once(signal, 'abort');
    });
  }
}
