import { Errors, Flags } from '@oclif/core';

import { METHODS } from '../../benchmark/split/methods.js';
import { BaseCommand, EXIT } from '../../cli/base-command.js';
import { jsonFlag } from '../../cli/flags.js';
import { formatSplit } from '../../cli/format-benchmark.js';
import { flagsOf, optionsFrom } from '../../cli/option-flags.js';
import { SPLIT_OPTIONS } from '../../options/benchmark.js';

const ratioFlag = Flags.custom<number[]>({
  helpValue: 'TRAIN,[VALID,]TEST',
  parse: (text) => {
    const shares = text.split(',').map((share) => (share.trim() === '' ? NaN : Number(share)));
    if (!shares.some(Number.isNaN)) return Promise.resolve(shares);
    throw new Errors.CLIError(`Expected numbers such as 0.9,0.1, but got "${text}".`);
  },
});

export default class BenchmarkSplit extends BaseCommand {
  static override summary =
    'Split the projects, their files or their proofs for training and testing';
  static override description = 'A flag that is left out keeps its value from the last split.';
  static override examples = [
    '<%= config.bin %> benchmark split',
    '<%= config.bin %> benchmark split --by dependency --ratio 0.8,0.1,0.1 --seed 7',
    '<%= config.bin %> benchmark split --by date --cutoff 2024-06-30',
  ];
  static override flags = {
    by: Flags.option({
      description: 'The unit to split by (default: project)',
      options: METHODS,
    })(),
    ratio: ratioFlag({ description: 'The relative size of each part (default: 0.9,0.1)' }),
    seed: Flags.integer({
      description: 'The random seed (default: 0)',
      helpValue: 'N',
    }),
    cutoff: Flags.string({
      description:
        'With --by date, hold out what was first seen after this day (default: as the ratio needs)',
      helpValue: 'YYYY-MM-DD',
      aliases: ['after', 'date'],
    }),
    ...flagsOf(SPLIT_OPTIONS),
    ...jsonFlag,
  };

  async run(): Promise<void> {
    const { flags } = await this.parse(BenchmarkSplit);
    const { benchmarkSplit } = await this.library();
    const result = await benchmarkSplit({ ...flags, ...optionsFrom(SPLIT_OPTIONS, flags) });
    if (flags.json) this.printJson(result);
    else this.log(formatSplit(result));
    if (result.problems.length + result.leaks.length > 0) process.exitCode = EXIT.partial;
  }
}
