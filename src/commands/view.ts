import { once } from 'node:events';

import { Flags } from '@oclif/core';

import { BaseCommand } from '../cli/base-command.js';
import { jsonFlag } from '../cli/flags.js';
import { flagsOf, optionsFrom } from '../cli/option-flags.js';
import { DATASET_QUERY_OPTIONS } from '../options/dataset.js';

export default class View extends BaseCommand {
  static override summary = 'Browse a dataset, or write it as a static site';
  static override examples = [
    '<%= config.bin %> view',
    '<%= config.bin %> view --project stdpp --out site',
  ];
  static override flags = {
    ...flagsOf(DATASET_QUERY_OPTIONS),
    port: Flags.integer({
      description: 'The port on 127.0.0.1 (default: 8420, or any free port)',
      helpValue: 'PORT',
      min: 0,
      max: 65535,
    }),
    out: Flags.string({
      description: 'Write a static site to this folder',
      helpValue: 'DIR',
      exclusive: ['port'],
    }),
    ...jsonFlag,
  };

  async run(): Promise<void> {
    const { flags } = await this.parse(View);
    const { view, writeSite } = await this.library();
    const { out, json, port } = flags;
    const query = optionsFrom(DATASET_QUERY_OPTIONS, flags);
    if (out !== undefined) {
      const page = await this.runTask((task) => writeSite(out, { ...query, ...task }));
      this.log(json ? JSON.stringify({ page }) : page);
      return;
    }
    await this.runTask(async ({ onProgress, signal }) => {
      await using viewer = await view({ ...query, port, onProgress });
      this.log(json ? JSON.stringify({ url: viewer.url }) : viewer.url);
      this.logToStderr('Open that in a browser. Ctrl-C stops the server.');
      if (!signal.aborted) await once(signal, 'abort');
    });
  }
}
