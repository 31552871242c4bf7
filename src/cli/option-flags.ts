/** Turns declared options into flags, and the parsed flags back into options. */
import { Errors, Flags, type Interfaces } from '@oclif/core';

import type { Shard } from '../model/shard.js';
import { describeOption, flagName, type Option } from '../options/option.js';
import { entriesOf, givenOptions, type OptionGroups, type OptionsOf } from '../options/parse.js';
import { bytesOfSize } from '../text/size.js';

/** The flags have no defaults of their own, so that a config file can still fill them in. */
export function flagsOf(groups: OptionGroups): Interfaces.FlagInput {
  return Object.fromEntries(
    withFlags(groups).map(([name, option]) => [flagName(name, option), flagOf(option)]),
  );
}

export function optionsFrom<Groups extends OptionGroups>(
  groups: Groups,
  flags: object,
): OptionsOf<Groups> {
  const values = withFlags(groups).map(([name, option]): [string, unknown] => [
    name,
    Reflect.get(flags, flagName(name, option)),
  ]);
  return givenOptions(groups, Object.fromEntries(values));
}

export function parseSize(text: string): number {
  const bytes = bytesOfSize(text);
  if (bytes >= 0) return bytes;
  throw new Errors.CLIError(`Expected a size such as 512m or 8g, but got "${text}".`);
}

export function parseShard(text: string): Shard {
  const [, index = NaN, count = NaN] = (/^(\d+)\/(\d+)$/.exec(text.trim()) ?? []).map(Number);
  if (count > 0 && index <= count) return { index, count };
  throw new Errors.CLIError(`Expected a shard such as 2/8, from 1/8 to 8/8, but got "${text}".`);
}

function parseSeconds(text: string): number {
  if (Number(text) > 0) return Number(text);
  throw new Errors.CLIError(`Expected a positive number of seconds, but got "${text}".`);
}

const PARSERS = { seconds: parseSeconds, size: parseSize, shard: parseShard };

function withFlags(groups: OptionGroups): [string, Option][] {
  return entriesOf(groups).filter(([, { flag }]) => flag !== false);
}

function flagOf(option: Option): Interfaces.FlagInput[string] {
  const { kind, char, placeholder: helpValue, excludes: exclusive, needs: dependsOn } = option;
  const common = { description: describeOption(option), char, exclusive, dependsOn };
  switch (kind) {
    case 'switch':
      return Flags.boolean({ ...common, allowNo: option.negatable === true });
    case 'text':
      return Flags.string({ ...common, helpValue });
    case 'list':
      return Flags.string({
        ...common,
        helpValue,
        options: option.choices,
        multiple: true,
        multipleNonGreedy: true,
        delimiter: option.separator,
      });
    case 'choice':
      return Flags.string({ ...common, options: option.choices });
    case 'count':
      return Flags.integer({ ...common, helpValue, min: option.minimum });
    default:
      return Flags.custom<unknown>({
        ...common,
        helpValue,
        parse: (text) => Promise.resolve(PARSERS[kind](text)),
      })();
  }
}
