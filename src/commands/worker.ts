import { Flags } from '@oclif/core';

import { BaseCommand } from '../cli/base-command.js';
import { jsonFlag } from '../cli/flags.js';
import { flagsOf, optionsFrom } from '../cli/option-flags.js';
import { WORKER_OPTIONS } from '../options/distribution.js';
import { plural } from '../text/wording.js';

export default class Worker extends BaseCommand {
  static override summary = "Take jobs from a queue and run them on this machine's engine";
  static override examples = [
    '<%= config.bin %> worker --queue redis://head-node --registry registry.example.org',
  ];
  static override flags = {
    queue: Flags.string({
      description: "The Redis server's address",
      helpValue: 'URL',
      required: true,
    }),
    ...flagsOf(WORKER_OPTIONS),
    ...jsonFlag,
  };

  async run(): Promise<void> {
    const { flags } = await this.parse(Worker);
    const { runWorker } = await this.library();
    const counts = await this.runTask((task) =>
      runWorker({ ...optionsFrom(WORKER_OPTIONS, flags), queue: flags.queue, ...task }),
    );
    if (flags.json) this.printJson(counts);
    this.logToStderr(`${plural(counts.done, 'job')} done, ${counts.failed} failed`);
  }
}
