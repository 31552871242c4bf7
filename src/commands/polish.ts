import { createReadStream } from 'node:fs';

import { Args, Flags } from '@oclif/core';

import { BaseCommand } from '../cli/base-command.js';
import { polishFlags } from '../cli/flags.js';
import { flagsOf, optionsFrom } from '../cli/option-flags.js';
import type { ProgressEvent } from '../model/progress.js';
import { ELABORATE_OPTIONS } from '../options/sessions.js';

export default class Polish extends BaseCommand {
  static override summary = 'Print a term or a goal reply in Polish notation';
  static override examples = [
    "echo '(+ 2 (+ 1 1))' | <%= config.bin %> polish",
    '<%= config.bin %> polish goals.sexp --delimited',
    "<%= config.bin %> polish --term 'forall n, n = n + n' --reverse",
  ];
  static override args = {
    file: Args.string({
      description: 'Output from sertop, or any S-expressions (default: stdin)',
      ignoreStdin: true,
    }),
  };
  static override flags = {
    ...polishFlags,
    term: Flags.string({ description: 'Have Coq elaborate this instead', helpValue: 'TEXT' }),
    ...flagsOf(ELABORATE_OPTIONS),
    json: Flags.boolean({ description: 'Print JSON Lines; with --term, include the term' }),
  };

  async run(): Promise<void> {
    const { args, flags } = await this.parse(Polish);
    const { term } = flags;
    const { file = '-' } = args;
    if (term !== undefined && file !== '-') this.error('Give a file or --term, not both.');
    if (term === undefined && file === '-' && process.stdin.isTTY)
      this.error('Give a file, --term or input on a pipe.');
    const { elaborate, polish, polishReplies, toJson } = await this.library();

    if (term !== undefined) {
      const tree = await this.runTask((task) =>
        elaborate(term, { ...optionsFrom(ELABORATE_OPTIONS, flags), ...task }),
      );
      const line = polish(tree, flags);
      this.log(flags.json ? toJson({ polish: line, term: tree }) : line);
      return;
    }
    const onProgress = ({ text }: ProgressEvent) => this.logToStderr(`Warning: ${text}`);
    const lines = polishReplies(file === '-' ? process.stdin : createReadStream(file), {
      ...flags,
      onProgress,
    });
    async function* printed() {
      for await (const line of lines) yield `${flags.json ? toJson({ polish: line }) : line}\n`;
    }
    await this.printAll(printed());
  }
}
