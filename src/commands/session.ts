import { createInterface } from 'node:readline';

import { Args } from '@oclif/core';

import { BaseCommand } from '../cli/base-command.js';
import { jsonFlag, sourceArgument, unusedDatasetFlag } from '../cli/flags.js';
import { flagsOf, optionsFrom } from '../cli/option-flags.js';
import { SESSION_OPTIONS } from '../options/sessions.js';

export default class Session extends BaseCommand {
  static override summary =
    'Run Coq interactively on one file, using JSON Lines on stdin and stdout';
  static override examples = [
    `echo '{"op": "goto", "to": "sort_sorted"}' | <%= config.bin %> session examples/sorting Insertion.v`,
  ];
  static override args = {
    ...sourceArgument,
    file: Args.string({
      description: "A .v file, relative to the project's root",
      required: true,
      ignoreStdin: true,
    }),
  };
  static override flags = { ...flagsOf(SESSION_OPTIONS), ...unusedDatasetFlag, ...jsonFlag };

  async run(): Promise<void> {
    const { args, flags } = await this.parse(Session);
    const { openProject, serveSession } = await this.library();

    await this.runTask(async (task, hideProgress) => {
      const options = { ...optionsFrom(SESSION_OPTIONS, flags), ...task };
      await using project = await openProject(args.source, options);
      await using session = await project.open(args.file);
      hideProgress();
      const requests = createInterface({ input: process.stdin, signal: task.signal });
      try {
        await serveSession(session, requests, (reply) => this.log(reply));
      } finally {
        process.stdin.destroy();
      }
      task.signal.throwIfAborted();
    });
  }
}
