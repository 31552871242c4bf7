import { BaseCommand, EXIT } from '../cli/base-command.js';
import { jsonFlag } from '../cli/flags.js';
import { formatFailure } from '../cli/format.js';
import { flagsOf, optionsFrom } from '../cli/option-flags.js';
import { DEFAULT_DATASET } from '../model/vocabulary.js';
import { datasetOptions } from '../options/pipeline.js';
import { plural } from '../text/wording.js';

export default class Verify extends BaseCommand {
  static override summary = "Check a dataset's files against their hashes";
  static override examples = ['<%= config.bin %> verify --dataset stdpp-data'];
  static override flags = { ...flagsOf({ datasetOptions }), ...jsonFlag };

  async run(): Promise<void> {
    const { flags } = await this.parse(Verify);
    const { verify } = await this.library();
    const { dataset = DEFAULT_DATASET } = optionsFrom({ datasetOptions }, flags);
    const result = await this.runTask((task) => verify({ dataset, ...task }));
    const { runs, repairs, damage } = result;

    if (flags.json) this.printJson(result);
    for (const { problem, path, needed_by } of flags.json ? [] : damage)
      this.log(`${problem} ${path}${needed_by ? `, needed by ${needed_by}` : ''}`);
    if (damage.length === 0) {
      this.logToStderr(`${plural(runs, 'run')} and ${plural(repairs, 'repair')} are intact.`);
      return;
    }
    const message = `${dataset} has lost ${plural(damage.length, 'file')}.`;
    const hint = 'Rerun the command that made them: extract, history, repairs mine or merge.';
    this.logToStderr(formatFailure({ message, hint }));
    process.exitCode = EXIT.failed;
  }
}
