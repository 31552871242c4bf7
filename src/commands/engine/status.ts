import { BaseCommand } from '../../cli/base-command.js';
import { jsonFlag } from '../../cli/flags.js';
import { formatEngine } from '../../cli/format.js';
import { flagsOf, optionsFrom } from '../../cli/option-flags.js';
import { ENGINE_OPTIONS } from '../../options/pipeline.js';

export default class EngineStatus extends BaseCommand {
  static override summary = 'Show the Docker engine that commands would use';
  static override examples = ['<%= config.bin %> engine status'];
  static override flags = { ...flagsOf(ENGINE_OPTIONS), ...jsonFlag };

  async run(): Promise<void> {
    const { flags } = await this.parse(EngineStatus);
    const { engineStatus } = await this.library();
    const engine = await engineStatus(optionsFrom(ENGINE_OPTIONS, flags));
    if (flags.json) this.printJson(engine);
    else this.log(formatEngine(engine));
  }
}
