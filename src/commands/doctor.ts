import { BaseCommand, EXIT } from '../cli/base-command.js';
import { jsonFlag } from '../cli/flags.js';
import { flagsOf, optionsFrom } from '../cli/option-flags.js';
import { HOST_OPTIONS } from '../options/pipeline.js';

export default class Doctor extends BaseCommand {
  static override summary = 'Report what is missing on this machine and how to fix it';
  static override examples = ['<%= config.bin %> doctor'];
  static override flags = { ...flagsOf(HOST_OPTIONS), ...jsonFlag };

  async run(): Promise<void> {
    const { flags } = await this.parse(Doctor);
    const { doctor } = await this.library();
    const checks = await doctor(optionsFrom(HOST_OPTIONS, flags));
    if (checks.some(({ state }) => state === 'missing')) process.exitCode = EXIT.failed;
    if (flags.json) {
      this.printJson(checks);
      return;
    }

    for (const { name, state, detail, hint } of checks) {
      this.log(`${state.padEnd(9)}${name.padEnd(12)}${detail}`);
      if (hint) this.log(`${' '.repeat(21)}${hint}`);
    }
  }
}
