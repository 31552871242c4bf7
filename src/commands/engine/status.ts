import { BaseCommand } from '../../cli/base-command.js';
import { hostFlag, jsonFlag } from '../../cli/flags.js';
import { formatEngine } from '../../cli/format.js';

export default class EngineStatus extends BaseCommand {
  static override summary = 'Show the Docker engine that commands would use';
  static override examples = ['<%= config.bin %> engine status'];
  static override flags = { ...hostFlag, ...jsonFlag };

  async run(): Promise<void> {
    const { flags } = await this.parse(EngineStatus);
    const { engineStatus } = await this.library();
    const engine = await engineStatus(flags);
    if (flags.json) this.printJson(engine);
    else this.log(formatEngine(engine));
  }
}
