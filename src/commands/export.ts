import { Args, Flags } from '@oclif/core';

import { BaseCommand } from '../cli/base-command.js';
import { formatExport } from '../cli/format-rows.js';
import { rowFlags, rowOptions } from '../cli/row-flags.js';
import { type Table, TABLES } from '../dataset/tables/registry.js';
import type { ProgressEvent } from '../model/progress.js';
import { FORMATS } from '../model/vocabulary.js';
import type { ExportAllOptions } from '../publish/export-all.js';

export default class Export extends BaseCommand {
  static override summary = 'Print a table of the dataset, or write all tables for Hugging Face';
  static override examples = [
    '<%= config.bin %> export steps --out steps.jsonl',
    '<%= config.bin %> export sentences --with ast --project stdpp --out sentences.parquet',
    '<%= config.bin %> export steps --with terms,polish --delimited',
    '<%= config.bin %> export repairs --tag repair:proof --with commands',
    '<%= config.bin %> export all --out my-proofs',
  ];
  static override args = {
    table: Args.custom<Table | 'all'>({ options: [...TABLES, 'all'] })({
      description: 'The table',
      required: true,
    }),
  };
  static override flags = {
    ...rowFlags,
    out: Flags.string({
      description: 'Write to this file, not to stdout; for "all", to this folder',
      helpValue: 'PATH',
    }),
    format: Flags.option({
      description: 'The format (default: parquet for "all" or a .parquet file, else jsonl)',
      options: FORMATS,
    })(),
    json: Flags.boolean({ description: 'For "all": list the files that were written as JSON' }),
  };

  async run(): Promise<void> {
    const { args, flags } = await this.parse(Export);
    const { out, format } = flags;
    const onProgress = ({ text }: ProgressEvent) => this.logToStderr(`Warning: ${text}`);
    const options = { ...rowOptions(flags), format, onProgress };
    if (args.table === 'all') return this.exportAll(out, options, flags.json);
    if (!out && format === 'parquet' && process.stdout.isTTY)
      this.error('Cannot write Parquet to a terminal. Give --out FILE.');
    // Import only this module: loading the whole library takes as long as exporting a large
    // project.
    const { encodeTable, exportTable } = await import('../publish/export-table.js');
    if (out) await exportTable(args.table, out, options);
    else await this.printAll(encodeTable(args.table, options));
  }

  private async exportAll(out: string | undefined, options: ExportAllOptions, json: boolean) {
    if (!out) this.error('`export all` writes a folder. Give --out DIR.');
    const { exportAll } = await this.library();
    const result = await this.runTask((task) => exportAll(out, { ...options, ...task }));
    this.log(json ? JSON.stringify(result) : formatExport(result));
    if (!result.is_split)
      this.logToStderr('All rows are in "train". For splits, name a --benchmark that has them.');
  }
}
