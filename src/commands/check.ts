import { Args, Flags } from '@oclif/core';

import { BaseCommand, EXIT } from '../cli/base-command.js';
import { jsonFlag, sourceArgument } from '../cli/flags.js';
import { formatVerdicts } from '../cli/format-verdicts.js';
import { openInput } from '../cli/input.js';
import { flagsOf, optionsFrom } from '../cli/option-flags.js';
import type { Scored } from '../judge/score.js';
import { CHECK_OPTIONS } from '../options/sessions.js';

export default class Check extends BaseCommand {
  static override summary = 'Judge candidate proofs or repairs, and print a line of JSON for each';
  static override usage = 'check [SOURCE] ATTEMPTS [FLAGS]';
  static override examples = [
    '<%= config.bin %> check ./my-project attempts.jsonl --timeout 10',
    '<%= config.bin %> check problems.jsonl --lenient --out verdicts.jsonl',
  ];
  static override args = {
    source: Args.string({
      description: `${sourceArgument.source.description ?? ''}; standalone problems need none`,
      required: true,
      ignoreStdin: true,
    }),
    attempts: Args.string({
      description:
        'JSON lines with a script and a file and name, a problem or a repair; - for stdin',
      ignoreStdin: true,
    }),
  };
  static override flags = {
    ...flagsOf(CHECK_OPTIONS),
    out: Flags.string({
      description: 'Write to this file, and skip the attempts that it has already',
      helpValue: 'FILE',
    }),
    ...jsonFlag,
  };

  async run(): Promise<void> {
    const { args, flags } = await this.parse(Check);
    const [source, file] =
      args.attempts === undefined ? [undefined, args.source] : [args.source, args.attempts];
    const { check, checkToFile, judgementLine, readAttempts } = await this.library();
    using input = await openInput(file, 'coqtainer check [SOURCE] ATTEMPTS');
    const attempts = readAttempts(input.chunks);

    const counts = new Map<string, number>();
    const count = ({ tried, verdict }: Scored) => {
      const outcome = tried ? verdict : 'not tried';
      counts.set(outcome, (counts.get(outcome) ?? 0) + 1);
    };
    await this.runTask(async (task, hideProgress) => {
      const options = { ...optionsFrom(CHECK_OPTIONS, flags), ...task };
      if (flags.out !== undefined) {
        for await (const judgement of checkToFile(source, attempts, flags.out, options))
          count(judgement);
        return;
      }
      const lines = async function* () {
        for await (const judgement of check(source, attempts, options)) {
          if (process.stdout.isTTY) hideProgress();
          count(judgement);
          yield judgementLine(judgement);
        }
      };
      await this.printAll(lines());
    });
    this.logToStderr(formatVerdicts(counts));
    if (counts.has('not tried')) process.exitCode = EXIT.partial;
  }
}
