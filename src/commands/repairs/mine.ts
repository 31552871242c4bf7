import { Args, Flags } from '@oclif/core';

import { BaseCommand, EXIT } from '../../cli/base-command.js';
import { jsonFlag } from '../../cli/flags.js';
import { formatMining } from '../../cli/format-history.js';
import { flagsOf, optionsFrom } from '../../cli/option-flags.js';
import { batchOptions, queueOptions } from '../../options/distribution.js';
import { MINE_OPTIONS } from '../../options/history.js';

const OPTIONS = { ...MINE_OPTIONS, queue: { ...queueOptions, ...batchOptions } };

export default class RepairsMine extends BaseCommand {
  static override summary =
    "Find the repairs between a dataset's commits, and have Coq confirm each";
  static override examples = [
    '<%= config.bin %> repairs mine',
    '<%= config.bin %> repairs mine --write-config mining.json',
    '<%= config.bin %> repairs mine --config mining.json --timeout 60',
  ];
  static override args = {
    source: Args.string({
      description: MINE_OPTIONS.repository.source.description,
      ignoreStdin: true,
    }),
  };

  static override flags = {
    config: Flags.string({
      description: 'Read settings from this JSON file; flags override them',
      helpValue: 'FILE',
    }),
    'write-config': Flags.string({
      description: 'Write a starter config file instead of mining',
      helpValue: 'FILE',
    }),
    ...flagsOf(OPTIONS),
    ...jsonFlag,
  };

  async run(): Promise<void> {
    const { args, flags } = await this.parse(RepairsMine);
    const { readMineConfig, repairsMine, repairsMineOnQueue, writeMineConfig } =
      await this.library();
    const { config, 'write-config': draft, json } = flags;
    const { queue, ...given } = optionsFrom(OPTIONS, flags);
    const saved = config === undefined ? {} : await readMineConfig(config);
    const options = { ...saved, ...given, source: args.source ?? saved.source };
    if (draft !== undefined) {
      await writeMineConfig(draft, options);
      this.logToStderr(`Wrote ${draft}. Mine with \`coqtainer repairs mine --config ${draft}\`.`);
      return;
    }

    const result = await this.runTask((task) =>
      queue === undefined
        ? repairsMine({ ...options, ...task })
        : repairsMineOnQueue({ ...options, ...task, queue }),
    );
    if (json) this.printJson(result);
    this.logToStderr(formatMining(result));
    if (result.failures.length > 0)
      process.exitCode = result.pairs > 0 ? EXIT.partial : EXIT.failed;
  }
}
