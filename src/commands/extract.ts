import { BaseCommand } from '../cli/base-command.js';
import {
  buildFlags,
  buildOptions,
  listFlag,
  replayFlags,
  replayOptions,
  replayTimeoutFlag,
  sourceArgument,
} from '../cli/flags.js';
import { formatRun } from '../cli/format.js';

export default class Extract extends BaseCommand {
  static override summary = 'Build a Coq project and store its proof data in a dataset';
  static override examples = [
    '<%= config.bin %> extract ./my-project',
    '<%= config.bin %> extract https://github.com/coq-community/reglang.git --commit v1.2.1 --coq 8.20',
  ];
  static override args = sourceArgument;
  static override flags = {
    ...buildFlags,
    ...replayFlags,
    ...replayTimeoutFlag('never'),
    files: listFlag({ description: 'Replay only the files that match', helpValue: 'GLOB' }),
  };

  async run(): Promise<void> {
    const { args, flags } = await this.parse(Extract);
    const { extract } = await this.library();
    const options = {
      ...buildOptions(flags),
      ...replayOptions(flags),
      files: flags.files,
      replayTimeout: flags['replay-timeout'],
    };
    const result = await this.runTask((task) => extract(args.source, { ...options, ...task }));

    const { failure, files_by_status, notes, logs, lock, diagnosis, limited, ...row } = result;
    if (flags.json) this.printJson(row);
    this.logToStderr(formatRun(result));
    this.logToStderr(
      `  ${row.replayed} replayed, ${row.reused} reused; stored in ${flags.dataset}`,
    );
    if (lock) this.logToStderr(`  Lock: ${lock}`);
    this.conclude(result);
  }
}
