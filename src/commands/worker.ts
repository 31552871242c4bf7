import { Flags } from '@oclif/core';

import { BaseCommand } from '../cli/base-command.js';
import { hostFlag, jsonFlag, limitFlags, secondsFlag } from '../cli/flags.js';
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
    dataset: Flags.string({
      description: "Write here, for `merge`, and not to the job's dataset",
      helpValue: 'DIR',
    }),
    registry: Flags.string({
      description: 'Pull images from here before building them',
      helpValue: 'HOST',
    }),
    'until-empty': Flags.boolean({ description: 'End when no job waits or runs' }),
    lease: secondsFlag({
      description: 'After this long in silence, its job goes to another (default: 30)',
    }),
    jobs: limitFlags.jobs,
    memory: limitFlags.memory,
    ...hostFlag,
    ...jsonFlag,
  };

  async run(): Promise<void> {
    const { flags } = await this.parse(Worker);
    const { runWorker } = await this.library();
    const counts = await this.runTask((task) =>
      runWorker({ ...flags, untilEmpty: flags['until-empty'], ...task }),
    );
    if (flags.json) this.printJson(counts);
    this.logToStderr(`${plural(counts.done, 'job')} done, ${counts.failed} failed`);
  }
}
