import { BaseCommand } from '../cli/base-command.js';
import { buildFlags, buildOptions, sourceArgument } from '../cli/flags.js';
import { formatCall } from '../cli/format.js';

export default class Build extends BaseCommand {
  static override summary = "Build a Coq project and list each file's compiler call";
  static override examples = ["<%= config.bin %> build ./my-project --build 'make theories'"];
  static override args = sourceArgument;
  static override flags = buildFlags;

  async run(): Promise<void> {
    const { args, flags } = await this.parse(Build);
    const { build } = await this.library();
    const result = await this.runTask((task) =>
      build(args.source, { ...buildOptions(flags), ...task }),
    );

    const { failure, ...report } = result;
    if (flags.json) this.printJson({ ...report, error: failure?.message ?? null });
    else for (const file of result.files) this.log(formatCall(file));
    this.conclude(result);
  }
}
