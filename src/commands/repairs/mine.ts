import { Args, Flags } from '@oclif/core';

import { BaseCommand, EXIT } from '../../cli/base-command.js';
import {
  hostFlag,
  jsonFlag,
  limitFlags,
  listFlag,
  proverFlag,
  runFilterFlags,
  secondsFlag,
} from '../../cli/flags.js';
import { formatMining } from '../../cli/format-history.js';
import { batchFlag, spreadFlags } from '../../cli/spread-flags.js';
import { DETAILS } from '../../model/vocabulary.js';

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
      description: 'The repository, if it is no longer where `history` found it',
      ignoreStdin: true,
    }),
  };
  // None has a default here, since that would override the config.
  static override flags = {
    config: Flags.string({
      description: 'Settings as JSON. Flags come before them',
      helpValue: 'FILE',
    }),
    'write-config': Flags.string({
      description: 'Write a config to start from, and mine nothing',
      helpValue: 'FILE',
    }),
    ...runFilterFlags,
    dataset: Flags.string({
      description: "The dataset's folder (default: dataset)",
      helpValue: 'DIR',
    }),
    files: listFlag({ description: 'Only the files that match', helpValue: 'GLOB' }),
    partial: Flags.boolean({
      description: 'Also pair the commits that built in part',
      allowNo: true,
    }),
    verify: Flags.boolean({ description: 'Run each broken state (default: yes)', allowNo: true }),
    timeout: secondsFlag({ description: 'For each candidate (default: five minutes)' }),
    retry: Flags.boolean({ description: 'Try again what ran out of time', allowNo: true }),
    detail: Flags.option({
      description: '"text" leaves out syntax trees and terms',
      options: DETAILS,
    })(),
    ...proverFlag,
    ...limitFlags,
    ...spreadFlags,
    ...batchFlag,
    ...hostFlag,
    ...jsonFlag,
  };

  async run(): Promise<void> {
    const { args, flags } = await this.parse(RepairsMine);
    const { readMineConfig, repairsMine, repairsMineOnQueue, writeMineConfig } =
      await this.library();
    const {
      config,
      'write-config': draft,
      json,
      queue,
      'build-timeout': buildTimeout,
      ...given
    } = flags;
    const settings = config === undefined ? {} : await readMineConfig(config);
    const options = {
      ...settings,
      ...given,
      source: args.source ?? settings.source,
      buildTimeout: buildTimeout ?? settings.buildTimeout,
    };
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
