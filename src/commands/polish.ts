import { createReadStream } from 'node:fs';
import { pipeline } from 'node:stream/promises';

import { Args, Flags } from '@oclif/core';

import { BaseCommand } from '../cli/base-command.js';
import { hostFlag, listFlag, planFlags, polishFlags, proverFlag } from '../cli/flags.js';
import type { ProgressEvent } from '../progress.js';

const { toolchain, from } = planFlags;

export default class Polish extends BaseCommand {
  static override summary = 'Print a term or a goal reply in Polish notation';
  static override examples = [
    "echo '(+ 2 (+ 1 1))' | <%= config.bin %> polish",
    '<%= config.bin %> polish goals.sexp --delimited',
    "<%= config.bin %> polish --term 'forall n, n = n + n' --reverse",
  ];
  static override args = {
    file: Args.string({
      description: 'What sertop wrote, or any S-expressions (default: stdin)',
      ignoreStdin: true,
    }),
  };
  static override flags = {
    ...polishFlags,
    term: Flags.string({ description: 'Have Coq elaborate this instead', helpValue: 'TEXT' }),
    prelude: listFlag({ description: 'A sentence to run before --term', helpValue: 'SENTENCE' }),
    coq: Flags.string({
      description: 'The Coq for --term (default: the newest)',
      helpValue: 'VERSION',
    }),
    toolchain,
    from,
    ...proverFlag,
    ...hostFlag,
  };

  async run(): Promise<void> {
    const { args, flags } = await this.parse(Polish);
    const { term } = flags;
    const { file = '-' } = args;
    if (term !== undefined && file !== '-') this.error('Give a file or --term, not both.');
    if (term === undefined && file === '-' && process.stdin.isTTY)
      this.error('Give a file, --term or input on a pipe.');
    const { elaborate, polish, polishReplies } = await this.library();

    if (term !== undefined) {
      this.log(
        polish(
          await this.supervise((supervision) => elaborate(term, { ...flags, ...supervision })),
          flags,
        ),
      );
      return;
    }
    const onProgress = ({ text }: ProgressEvent) => this.logToStderr(`Warning: ${text}`);
    const lines = polishReplies(file === '-' ? process.stdin : createReadStream(file), {
      ...flags,
      onProgress,
    });
    await pipeline(
      async function* () {
        for await (const line of lines) yield `${line}\n`;
      },
      process.stdout,
      { end: false },
    );
  }
}
