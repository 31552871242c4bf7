import { BaseCommand } from '../cli/base-command.js';
import { jsonFlag, runFilterFlags } from '../cli/flags.js';
import { formatRun } from '../cli/format.js';
import { compareText, plural } from '../text.js';

export default class Status extends BaseCommand {
  static override summary = "List the dataset's runs by outcome, with reasons and logs";
  static override examples = ['<%= config.bin %> status --project stdpp'];
  static override flags = { ...runFilterFlags, ...jsonFlag };

  async run(): Promise<void> {
    const { flags } = await this.parse(Status);
    const { status } = await this.library();
    const runs = await status(flags);
    if (flags.json) {
      this.printJson(runs);
      return;
    }

    for (const run of runs.toSorted((a, b) => compareText(a.status, b.status))) {
      this.log(formatRun(run));
      if (run.lock) this.log(`  Lock: ${run.lock}`);
      if (run.error)
        for (const line of [run.error, ...run.logs.map((log) => `Log: ${log}`)])
          this.log(`  ${line}`);
    }
    const good = runs.filter((run) => run.status === 'ok').length;
    this.log(`${plural(runs.length, 'run')}, ${good} ok`);
  }
}
