import { BaseCommand } from '../../cli/base-command.js';
import { jsonFlag } from '../../cli/flags.js';
import { formatEngine } from '../../cli/format.js';

export default class EngineUp extends BaseCommand {
  static override summary = 'Start a private Docker engine, unless an engine is already running';
  static override examples = ['<%= config.bin %> engine up'];
  static override flags = jsonFlag;

  async run(): Promise<void> {
    const { flags } = await this.parse(EngineUp);
    const { engineUp } = await this.library();
    const engine = await engineUp();
    if (flags.json) this.printJson(engine);
    else this.log(formatEngine(engine));
  }
}
