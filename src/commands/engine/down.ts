import { BaseCommand } from '../../cli/base-command.js';
import { jsonFlag } from '../../cli/flags.js';

export default class EngineDown extends BaseCommand {
  static override summary = 'Stop the private Docker engine and keep its images';
  static override examples = ['<%= config.bin %> engine down'];
  static override flags = jsonFlag;

  async run(): Promise<void> {
    const { flags } = await this.parse(EngineDown);
    const { engineDown } = await this.library();
    const stopped = await engineDown();
    if (flags.json) this.printJson({ stopped });
    else
      this.log(stopped ? 'The private engine has stopped.' : 'The private engine was not running.');
  }
}
