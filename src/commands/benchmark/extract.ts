import { jsonFlag, selectionArgument } from '../../cli/flags.js';
import { flagsOf, optionsFrom } from '../../cli/option-flags.js';
import { ProjectsCommand } from '../../cli/projects-command.js';
import { BENCHMARK_EXTRACT_OPTIONS } from '../../options/benchmark.js';
import { queueOptions } from '../../options/distribution.js';

const OPTIONS = { ...BENCHMARK_EXTRACT_OPTIONS, queue: queueOptions };

export default class BenchmarkExtract extends ProjectsCommand {
  static override summary = 'Store the proof data of every prepared project in a dataset';
  static override examples = [
    '<%= config.bin %> benchmark extract --benchmark bench --dataset data',
  ];
  static override args = selectionArgument;
  static override flags = { ...flagsOf(OPTIONS), ...jsonFlag };

  async run(): Promise<void> {
    const { args, flags } = await this.parse(BenchmarkExtract);
    const { benchmarkExtract, benchmarkExtractOnQueue } = await this.library();
    const { queue, ...options } = optionsFrom(OPTIONS, flags);
    options.projects = this.selected(args.name, options.projects);
    const reports = await this.runTask((task) =>
      queue === undefined
        ? benchmarkExtract({ ...options, ...task })
        : benchmarkExtractOnQueue({ ...options, ...task, queue }),
    );
    this.concludeProjects(reports, flags.json);
  }
}
