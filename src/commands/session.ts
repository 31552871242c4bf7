import { createInterface } from 'node:readline';

import { Args, Flags } from '@oclif/core';

import { BaseCommand } from '../cli/base-command.js';
import { buildFlags, buildOptions, proverFlag, secondsFlag, sourceArgument } from '../cli/flags.js';
import { DETAILS } from '../model/vocabulary.js';

export default class Session extends BaseCommand {
  static override summary = 'Drive a live Coq on one file, by lines of JSON on stdin and stdout';
  static override examples = [
    `echo '{"op": "goto", "to": "sort_sorted"}' | <%= config.bin %> session examples/sorting Insertion.v`,
  ];
  static override args = {
    ...sourceArgument,
    file: Args.string({
      description: "A .v file, from the project's root",
      required: true,
      ignoreStdin: true,
    }),
  };
  static override flags = {
    ...buildFlags,
    ...proverFlag,
    detail: Flags.option({
      description: '"text" leaves out syntax trees and terms',
      options: DETAILS,
      default: 'full',
    })(),
    'sentence-timeout': secondsFlag({
      description: 'For requests that name no timeout (default: ten minutes)',
    }),
  };

  async run(): Promise<void> {
    const { args, flags } = await this.parse(Session);
    const { openProject, serveSession } = await this.library();
    const { prover, detail, 'sentence-timeout': sentenceTimeout } = flags;
    await this.runTask(async (task, hideProgress) => {
      const options = { ...buildOptions(flags), prover, detail, sentenceTimeout, ...task };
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
