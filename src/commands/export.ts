import { Args, Flags } from '@oclif/core';

import { BaseCommand } from '../cli/base-command.js';
import { formatExport } from '../cli/format-rows.js';
import { rowFlags, rowOptions } from '../cli/row-flags.js';
import { type Table, TABLES } from '../dataset/tables/registry.js';
import { writeOutput } from '../files/atomic-write.js';
import type { ProgressEvent, TaskContext } from '../model/progress.js';
import { FORMATS, PEER_FORMATS } from '../model/vocabulary.js';
import type { LeanDojoResult } from '../publish/leandojo.js';

export default class Export extends BaseCommand {
  static override summary = 'Print a table of the dataset, or write all tables for Hugging Face';
  static override examples = [
    '<%= config.bin %> export steps --out steps.jsonl',
    '<%= config.bin %> export sentences --with ast --project stdpp --out sentences.parquet',
    '<%= config.bin %> export steps --with terms,polish --delimited',
    '<%= config.bin %> export repairs --tag repair:proof --with commands',
    '<%= config.bin %> export declarations --scope all',
    '<%= config.bin %> export all --out my-proofs',
    '<%= config.bin %> export --format leandojo --out for-reprover',
  ];
  static override args = {
    table: Args.custom<Table | 'all'>({ options: [...TABLES, 'all'] })({
      description: 'The table, which the formats leandojo and proverbot do not need',
      ignoreStdin: true,
    }),
  };
  static override flags = {
    ...rowFlags,
    out: Flags.string({
      description: 'Write to this file, not to stdout; for "all" and leandojo, to this folder',
      helpValue: 'PATH',
    }),
    format: Flags.option({
      description: 'The format (default: parquet for "all" or a .parquet file, else jsonl)',
      options: [...FORMATS, ...PEER_FORMATS],
    })(),
    json: Flags.boolean({
      description: 'For "all" and leandojo: list the files that were written as JSON',
    }),
  };

  async run(): Promise<void> {
    const { args, flags } = await this.parse(Export);
    const { out, format, json } = flags;
    const onProgress = ({ type, text }: ProgressEvent) =>
      this.logToStderr(type === 'warning' ? `Warning: ${text}` : text);
    const options = { ...rowOptions(flags), onProgress };
    if (format === 'proverbot') {
      const lines = (await import('../publish/proverbot.js')).proverbotLines(options);
      return out ? writeOutput(out, lines) : this.printAll(lines);
    }
    if (format === 'leandojo') {
      const { exportLeanDojo } = await this.library();
      return this.exportFolder('--format leandojo', out, json, (folder, task) =>
        exportLeanDojo(folder, { ...options, ...task }),
      );
    }
    if (!args.table) this.error(`Give a table: ${TABLES.join(', ')} or all.`);
    if (args.table === 'all') {
      const { exportAll } = await this.library();
      return this.exportFolder('`export all`', out, json, (folder, task) =>
        exportAll(folder, { ...options, ...task, format }),
      );
    }
    if (!out && format === 'parquet' && process.stdout.isTTY)
      this.error('Cannot write Parquet to a terminal. Give --out FILE.');
    // Import only this module: loading the whole library takes as long as exporting a large
    // project.
    const { encodeTable, exportTable } = await import('../publish/export-table.js');
    if (out) await exportTable(args.table, out, { ...options, format });
    else await this.printAll(encodeTable(args.table, { ...options, format }));
  }

  private async exportFolder(
    what: string,
    out: string | undefined,
    json: boolean,
    write: (folder: string, task: TaskContext) => Promise<LeanDojoResult>,
  ): Promise<void> {
    if (!out) this.error(`${what} writes a folder. Give --out DIR.`);
    const result = await this.runTask((task) => write(out, task));
    this.log(json ? JSON.stringify(result) : formatExport(result));
    if (!result.is_split)
      this.logToStderr('All rows are in "train". For splits, name a --benchmark that has them.');
  }
}
