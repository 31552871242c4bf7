import {
  runFlags,
  runOptions,
  selection,
  selectionArgument,
  selectionFlag,
} from '../../cli/benchmark-flags.js';
import { ProjectsCommand } from '../../cli/projects-command.js';
import { spreadFlags } from '../../cli/spread-flags.js';

export default class BenchmarkExtract extends ProjectsCommand {
  static override summary = 'Store the proof data of every prepared project in a dataset';
  static override examples = [
    '<%= config.bin %> benchmark extract --benchmark bench --dataset data',
  ];
  static override args = selectionArgument;
  static override flags = { ...selectionFlag, ...runFlags, ...spreadFlags };

  async run(): Promise<void> {
    const { args, flags } = await this.parse(BenchmarkExtract);
    const { benchmarkExtract, benchmarkExtractOnQueue } = await this.library();
    const { queue, shard } = flags;
    const options = { ...runOptions(flags), ...selection(args, flags), shard };
    const reports = await this.runTask((task) =>
      queue === undefined
        ? benchmarkExtract({ ...options, ...task })
        : benchmarkExtractOnQueue({ ...options, ...task, queue }),
    );
    this.concludeProjects(reports, flags.json);
  }
}
