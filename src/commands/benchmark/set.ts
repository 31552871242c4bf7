import { Args, Errors, Flags } from '@oclif/core';

import { BaseCommand } from '../../cli/base-command.js';
import { jsonFlag, nameArgument, overrideFlags } from '../../cli/flags.js';
import { flagsOf, optionsFrom } from '../../cli/option-flags.js';
import { BENCHMARK_OPTIONS } from '../../options/benchmark.js';

export default class BenchmarkSet extends BaseCommand {
  static override summary = 'Set a field of a project, or override it for a commit, Coq or OCaml';
  static override examples = [
    `<%= config.bin %> benchmark set reglang build '[[make "all"]]' --coq 8.16`,
    '<%= config.bin %> benchmark set reglang x-ignore --remove',
  ];
  static override args = {
    ...nameArgument,
    field: Args.string({ description: 'The field', required: true, ignoreStdin: true }),
    value: Args.string({
      description: "In opam's syntax; a single word or version needs no quotes",
      ignoreStdin: true,
    }),
  };
  static override flags = {
    ...overrideFlags,
    remove: Flags.boolean({ description: 'Remove the field or the override' }),
    ...flagsOf(BENCHMARK_OPTIONS),
    ...jsonFlag,
  };

  async run(): Promise<void> {
    const { args, flags } = await this.parse(BenchmarkSet);
    const { commit, coq, ocaml, remove } = flags;
    if (remove ? args.value !== undefined : args.value === undefined)
      throw new Errors.CLIError('Give either a value or --remove.');
    const { readManifest } = await this.library();
    const { field, value } = args;
    const json = value === undefined || /^[\w+.~-]+$/.test(value) ? value : { opam: value };
    const manifest = (await readManifest(args.name, optionsFrom(BENCHMARK_OPTIONS, flags))).set(
      field,
      json,
      {
        commit,
        coq,
        ocaml,
      },
    );
    await manifest.write();
    if (flags.json) this.printJson(manifest);
  }
}
