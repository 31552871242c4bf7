import { Args } from '@oclif/core';

import { BaseCommand } from '../../cli/base-command.js';
import { jsonFlag, nameArgument, overrideFlags } from '../../cli/flags.js';
import { flagsOf, optionsFrom } from '../../cli/option-flags.js';
import { BENCHMARK_OPTIONS } from '../../options/benchmark.js';

export default class BenchmarkShow extends BaseCommand {
  static override summary = "Print a project's settings, with the overrides that apply";
  static override examples = [
    '<%= config.bin %> benchmark show reglang --json',
    '<%= config.bin %> benchmark show reglang build --coq 8.16.1',
  ];
  static override args = {
    ...nameArgument,
    field: Args.string({ description: 'Only this field', ignoreStdin: true }),
  };
  static override flags = { ...overrideFlags, ...flagsOf(BENCHMARK_OPTIONS), ...jsonFlag };

  async run(): Promise<void> {
    const { args, flags } = await this.parse(BenchmarkShow);
    const { readManifest } = await this.library();
    const { commit, coq, ocaml } = flags;
    const full = await readManifest(args.name, optionsFrom(BENCHMARK_OPTIONS, flags));
    const manifest =
      (commit ?? coq ?? ocaml) === undefined ? full : full.at({ commit, coq, ocaml });
    const shown = args.field === undefined ? manifest : manifest.only(args.field);
    if (flags.json) this.printJson(args.field === undefined ? shown : shown.lookup(args.field));
    else this.log(shown.toString().trimEnd());
  }
}
