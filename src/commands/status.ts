import { Flags } from '@oclif/core';

import { BaseCommand } from '../cli/base-command.js';
import { jsonFlag } from '../cli/flags.js';
import { formatStatus } from '../cli/format.js';
import { formatQueue } from '../cli/format-history.js';
import { flagsOf, optionsFrom } from '../cli/option-flags.js';
import type { DatasetQuery } from '../dataset/dataset.js';
import { DATASET_QUERY_OPTIONS } from '../options/dataset.js';
import { compareText } from '../text/compare.js';
import { plural } from '../text/wording.js';

export default class Status extends BaseCommand {
  static override summary = "List the dataset's runs by outcome, with reasons and logs";
  static override examples = [
    '<%= config.bin %> status --project stdpp',
    '<%= config.bin %> status --watch',
  ];
  static override flags = {
    ...flagsOf(DATASET_QUERY_OPTIONS),
    watch: Flags.boolean({ description: 'Keep showing runs as they are stored, until Ctrl-C' }),
    queue: Flags.string({
      description: "Show this Redis server's jobs instead of the runs",
      helpValue: 'URL',
      exclusive: ['watch'],
    }),
    ...jsonFlag,
  };

  async run(): Promise<void> {
    const { flags } = await this.parse(Status);
    const query = optionsFrom(DATASET_QUERY_OPTIONS, flags);
    if (flags.watch) return this.watch(query, flags.json);
    const { status, queueStatus } = await this.library();
    if (flags.queue !== undefined) {
      const jobs = await queueStatus({ queue: flags.queue });
      this.log(flags.json ? JSON.stringify(jobs) : formatQueue(jobs));
      return;
    }
    const runs = await status(query);
    if (flags.json) {
      this.printJson(runs);
      return;
    }

    for (const run of runs.toSorted((a, b) => compareText(a.status, b.status)))
      this.log(formatStatus(run));
    const good = runs.filter((run) => run.status === 'ok').length;
    this.log(`${plural(runs.length, 'run')}, ${good} ok`);
  }

  private async watch(query: DatasetQuery, json: boolean): Promise<void> {
    const { watchStatus } = await this.library();
    await this.runTask(async (task, hideProgress) => {
      for await (const run of watchStatus({ ...query, ...task })) {
        hideProgress();
        this.log(json ? JSON.stringify(run) : formatStatus(run));
      }
    });
  }
}
