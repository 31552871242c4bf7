import { Flags } from '@oclif/core';

import {
  checkFlags,
  checkOptions,
  selection,
  selectionArgument,
  selectionFlag,
} from '../../cli/benchmark-flags.js';
import { ProjectsCommand } from '../../cli/projects-command.js';

export default class BenchmarkPrepare extends ProjectsCommand {
  static override summary = 'Check every project that is not yet known to work';
  static override examples = [
    '<%= config.bin %> benchmark prepare',
    '<%= config.bin %> benchmark prepare reglang --force --coq 8.16',
  ];
  static override args = selectionArgument;
  static override flags = {
    ...selectionFlag,
    force: Flags.boolean({ description: 'Also check those that are known to work' }),
    ...checkFlags,
  };

  async run(): Promise<void> {
    const { args, flags } = await this.parse(BenchmarkPrepare);
    const { benchmarkPrepare } = await this.library();
    const options = { ...checkOptions(flags), ...selection(args, flags), force: flags.force };
    const reports = await this.runTask((task) => benchmarkPrepare({ ...options, ...task }));
    this.concludeProjects(reports, flags.json);
  }
}
