import { Args } from '@oclif/core';

import { BaseCommand } from '../cli/base-command.js';
import { jsonFlag } from '../cli/flags.js';
import { formatScore } from '../cli/format-verdicts.js';
import { openInput } from '../cli/input.js';
import { flagsOf, optionsFrom } from '../cli/option-flags.js';
import { SCORE_OPTIONS } from '../options/sessions.js';

export default class Score extends BaseCommand {
  static override summary =
    'Count the verdicts of `check` and estimate pass@k, overall and by project';
  static override examples = ['<%= config.bin %> score verdicts.jsonl --k 1,8'];
  static override args = {
    verdicts: Args.string({
      description: 'What `check` has written; - for stdin',
      required: true,
      ignoreStdin: true,
    }),
  };
  static override flags = { ...flagsOf(SCORE_OPTIONS), ...jsonFlag };

  async run(): Promise<void> {
    const { args, flags } = await this.parse(Score);
    const { readVerdicts, score } = await this.library();
    using input = await openInput(args.verdicts, 'coqtainer score VERDICTS');
    const result = await this.runTask((task) =>
      score(readVerdicts(input.chunks), { ...optionsFrom(SCORE_OPTIONS, flags), ...task }),
    );
    if (flags.json) this.printJson(result);
    else this.log(formatScore(result));
  }
}
