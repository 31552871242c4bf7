import { jsonFlag, selectionArgument } from '../../cli/flags.js';
import { flagsOf, optionsFrom } from '../../cli/option-flags.js';
import { ProjectsCommand } from '../../cli/projects-command.js';
import { BENCHMARK_PREPARE_OPTIONS } from '../../options/benchmark.js';

export default class BenchmarkPrepare extends ProjectsCommand {
  static override summary = 'Check every project that is not yet known to work';
  static override examples = [
    '<%= config.bin %> benchmark prepare',
    '<%= config.bin %> benchmark prepare reglang --force --coq 8.16',
  ];
  static override args = selectionArgument;
  static override flags = { ...flagsOf(BENCHMARK_PREPARE_OPTIONS), ...jsonFlag };

  async run(): Promise<void> {
    const { args, flags } = await this.parse(BenchmarkPrepare);
    const { benchmarkPrepare } = await this.library();
    const options = optionsFrom(BENCHMARK_PREPARE_OPTIONS, flags);
    options.projects = this.selected(args.name, options.projects);
    const reports = await this.runTask((task) => benchmarkPrepare({ ...options, ...task }));
    this.concludeProjects(reports, flags.json);
  }
}
