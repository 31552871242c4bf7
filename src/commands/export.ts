import { pipeline } from 'node:stream/promises';

import { Args, Flags } from '@oclif/core';

import { BaseCommand } from '../cli/base-command.js';
import { benchmarkFlag, polishFlags, runFilterFlags, tagFlag } from '../cli/flags.js';
import { EXTRAS, type Table, TABLES } from '../dataset/vocabulary.js';
import { PARTS } from '../project/manifest/parts.js';

export default class Export extends BaseCommand {
  static override summary = 'Print a table of the dataset';
  static override examples = [
    '<%= config.bin %> export steps --out steps.jsonl',
    '<%= config.bin %> export sentences --with ast --project stdpp',
    '<%= config.bin %> export steps --with terms,polish --delimited',
    '<%= config.bin %> export repairs --tag repair:proof --with commands',
  ];
  static override args = {
    table: Args.custom<Table>({ options: [...TABLES] })({
      description: 'The table',
      required: true,
    }),
  };
  static override flags = {
    ...runFilterFlags,
    split: Flags.option({
      description: 'Only the files in this part of the benchmark',
      options: PARTS,
    })(),
    ...benchmarkFlag,
    ...tagFlag,
    all: Flags.boolean({ description: 'Also the repairs whose broken state does not fail' }),
    out: Flags.string({ description: 'Write to this file, not to stdout', helpValue: 'FILE' }),
    format: Flags.option({
      description: 'The format',
      options: ['jsonl'] as const,
      default: 'jsonl',
    })(),
    with: Flags.option({
      description: 'Add these large fields',
      options: EXTRAS,
      multiple: true,
      multipleNonGreedy: true,
      delimiter: ',',
    })(),
    ...polishFlags,
  };

  async run(): Promise<void> {
    const { args, flags } = await this.parse(Export);
    // The rest of the library takes as long to load as a large project does to export.
    const { exportTable, jsonLines } = await import('../dataset/export.js');
    const options = { ...flags, polish: flags };
    if (flags.out) await exportTable(args.table, flags.out, options);
    else await pipeline(jsonLines(args.table, options), process.stdout, { end: false });
  }
}
