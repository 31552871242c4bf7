import {
  runFlags,
  runOptions,
  selection,
  selectionArgument,
  selectionFlag,
} from '../../cli/benchmark-flags.js';
import { ProjectsCommand } from '../../cli/projects-command.js';

export default class BenchmarkExtract extends ProjectsCommand {
  static override summary = 'Store the proof data of every prepared project in a dataset';
  static override examples = [
    '<%= config.bin %> benchmark extract --benchmark bench --dataset data',
  ];
  static override args = selectionArgument;
  static override flags = { ...selectionFlag, ...runFlags };

  async run(): Promise<void> {
    const { args, flags } = await this.parse(BenchmarkExtract);
    const { benchmarkExtract } = await this.library();
    const options = { ...runOptions(flags), ...selection(args, flags) };
    const reports = await this.supervise((supervision) =>
      benchmarkExtract({ ...options, ...supervision }),
    );
    this.concludeProjects(reports, flags.json);
  }
}
