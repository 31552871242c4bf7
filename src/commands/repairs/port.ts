import { BaseCommand, EXIT } from '../../cli/base-command.js';
import { jsonFlag, sourceArgument } from '../../cli/flags.js';
import { formatPort } from '../../cli/format-history.js';
import { flagsOf, optionsFrom } from '../../cli/option-flags.js';
import { PORT_OPTIONS } from '../../options/history.js';

export default class RepairsPort extends BaseCommand {
  static override summary =
    'Store the proofs that break under another Coq or library as repair tasks';
  static override examples = [
    '<%= config.bin %> repairs port ./my-project --coq 8.20 --to 9.2',
    '<%= config.bin %> repairs port ./app --dependency ./lib#v1 --to-dependency ./lib#v2',
  ];
  static override args = sourceArgument;
  static override flags = { ...flagsOf(PORT_OPTIONS), ...jsonFlag };

  async run(): Promise<void> {
    const { args, flags } = await this.parse(RepairsPort);
    const { repairsPort } = await this.library();
    const options = optionsFrom(PORT_OPTIONS, flags);
    const result = await this.runTask((task) => repairsPort(args.source, { ...options, ...task }));

    const { old, new: next, ...counts } = result;
    if (flags.json) this.printJson({ old_coq: old.coq, new_coq: next.coq, ...counts });
    this.logToStderr(formatPort(result));
    if (old.failure || counts.unfinished.length > 0) process.exitCode = EXIT.partial;
  }
}
