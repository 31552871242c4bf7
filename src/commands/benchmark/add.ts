import { Args, Flags } from '@oclif/core';

import { BaseCommand } from '../../cli/base-command.js';
import { checkFlags, checkOptions } from '../../cli/benchmark-flags.js';
import { listFlag, planFlags } from '../../cli/flags.js';
import { formatAdded } from '../../cli/format-benchmark.js';

export default class BenchmarkAdd extends BaseCommand {
  static override summary =
    'Pin a project, find a Coq that builds it, and describe it in NAME.opam';
  static override examples = [
    '<%= config.bin %> benchmark add https://github.com/coq-community/reglang.git',
    '<%= config.bin %> benchmark add flocq-4.2.1.tar.gz --name flocq --coq 8.20',
  ];
  static override args = {
    source: Args.string({
      description: 'A folder, a tarball or a Git URL',
      required: true,
      ignoreStdin: true,
    }),
  };
  static override flags = {
    name: Flags.string({ description: "The project's name", helpValue: 'PROJECT' }),
    commit: planFlags.commit,
    update: Flags.boolean({ description: 'Move an earlier pin to what SOURCE has now' }),
    build: planFlags.build,
    package: planFlags.package,
    depends: listFlag({ description: 'A further dependency', helpValue: 'NAME[.VERSION]' }),
    ignore: listFlag({ description: 'Files that give no data and may fail', helpValue: 'GLOB' }),
    submodule: Flags.boolean({ description: 'Also record it in .gitmodules' }),
    ...checkFlags,
  };

  async run(): Promise<void> {
    const { args, flags } = await this.parse(BenchmarkAdd);
    const { benchmarkAdd } = await this.library();
    const { name, commit, update, build, package: packages, depends, ignore, submodule } = flags;
    const hints = { name, commit, update, build, packages, depends, ignore, submodule };
    const result = await this.runTask((task) =>
      benchmarkAdd(args.source, { ...checkOptions(flags), ...hints, ...task }),
    );

    const { failure, ...report } = result;
    if (flags.json) this.printJson(report);
    this.logToStderr(formatAdded(result));
    this.conclude(result);
  }
}
