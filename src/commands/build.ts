import { BaseCommand } from '../cli/base-command.js';
import { jsonFlag, sourceArgument, unusedDatasetFlag } from '../cli/flags.js';
import { formatCall } from '../cli/format.js';
import { flagsOf, optionsFrom } from '../cli/option-flags.js';
import { BUILD_OPTIONS } from '../options/pipeline.js';

export default class Build extends BaseCommand {
  static override summary = "Build a Coq project and list each file's compiler call";
  static override examples = ["<%= config.bin %> build ./my-project --build 'make theories'"];
  static override args = sourceArgument;
  static override flags = { ...flagsOf(BUILD_OPTIONS), ...unusedDatasetFlag, ...jsonFlag };

  async run(): Promise<void> {
    const { args, flags } = await this.parse(Build);
    const { build } = await this.library();
    const result = await this.runTask((task) =>
      build(args.source, { ...optionsFrom(BUILD_OPTIONS, flags), ...task }),
    );

    const { failure, ...report } = result;
    if (flags.json) this.printJson({ ...report, error: failure?.message ?? null });
    else for (const file of result.files) this.log(formatCall(file));
    this.conclude(result);
  }
}
