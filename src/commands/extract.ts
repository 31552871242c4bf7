import { BaseCommand } from '../cli/base-command.js';
import { jsonFlag, sourceArgument } from '../cli/flags.js';
import { formatRun } from '../cli/format.js';
import { flagsOf, optionsFrom } from '../cli/option-flags.js';
import { DEFAULT_DATASET } from '../model/vocabulary.js';
import { EXTRACT_OPTIONS } from '../options/pipeline.js';

export default class Extract extends BaseCommand {
  static override summary = 'Build a Coq project and store its proof data in a dataset';
  static override examples = [
    '<%= config.bin %> extract ./my-project',
    '<%= config.bin %> extract https://github.com/coq-community/reglang.git --commit v1.2.1 --coq 8.20',
  ];
  static override args = sourceArgument;
  static override flags = { ...flagsOf(EXTRACT_OPTIONS), ...jsonFlag };

  async run(): Promise<void> {
    const { args, flags } = await this.parse(Extract);
    const { extract } = await this.library();
    const options = optionsFrom(EXTRACT_OPTIONS, flags);
    const result = await this.runTask((task) => extract(args.source, { ...options, ...task }));

    const { failure, files_by_status, notes, logs, lock, diagnosis, limited, ...row } = result;
    if (flags.json) this.printJson(row);
    this.logToStderr(formatRun(result));
    this.logToStderr(
      `  ${row.replayed} replayed, ${row.reused} reused; stored in ${options.dataset ?? DEFAULT_DATASET}`,
    );
    if (lock) this.logToStderr(`  Lock: ${lock}`);
    this.conclude(result);
  }
}
