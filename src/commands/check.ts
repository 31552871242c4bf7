import { readFile } from 'node:fs/promises';
import { buffer } from 'node:stream/consumers';

import { Args } from '@oclif/core';

import { BaseCommand, EXIT } from '../cli/base-command.js';
import { jsonFlag, sourceArgument } from '../cli/flags.js';
import { formatVerdicts } from '../cli/format.js';
import { flagsOf, optionsFrom } from '../cli/option-flags.js';
import { CHECK_OPTIONS } from '../options/sessions.js';

export default class Check extends BaseCommand {
  static override summary = 'Judge candidate proofs or repairs, and print a line of JSON for each';
  static override examples = ['<%= config.bin %> check ./my-project attempts.jsonl --timeout 10'];
  static override args = {
    ...sourceArgument,
    attempts: Args.string({
      description: 'JSON lines with file, name and script, or repair and script; - for stdin',
      required: true,
      ignoreStdin: true,
    }),
  };
  static override flags = { ...flagsOf(CHECK_OPTIONS), ...jsonFlag };

  async run(): Promise<void> {
    const { args, flags } = await this.parse(Check);
    const { check, parseAttempts } = await this.library();
    const attempts = parseAttempts(
      await (args.attempts === '-' ? buffer(process.stdin) : readFile(args.attempts)),
    );
    const options = optionsFrom(CHECK_OPTIONS, flags);

    const verdicts: string[] = [];
    await this.runTask(async (task, hideProgress) => {
      for await (const judgement of check(args.source, attempts, { ...options, ...task })) {
        if (process.stdout.isTTY) hideProgress();
        this.printJson(judgement);
        verdicts.push(judgement.tried ? judgement.verdict : 'not tried');
      }
    });
    this.logToStderr(formatVerdicts(verdicts));
    if (verdicts.includes('not tried')) process.exitCode = EXIT.partial;
  }
}
