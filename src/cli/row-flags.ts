/** The flags that choose rows and fields, for `export` and `query`. */
import { Flags, type Interfaces } from '@oclif/core';

import type { ExportOptions } from '../dataset/export.js';
import { PARTS } from '../model/parts.js';
import { EXTRAS } from '../model/vocabulary.js';
import { polishFlags, runFilterFlags, tagFlag } from './flags.js';

export const rowFlags = {
  ...runFilterFlags,
  split: Flags.option({
    description: 'Only the files in this part of the benchmark',
    options: PARTS,
  })(),
  benchmark: Flags.string({
    description: "The benchmark's folder (default: the current one)",
    helpValue: 'DIR',
  }),
  ...tagFlag,
  all: Flags.boolean({ description: 'Also the repairs whose broken state does not fail' }),
  with: Flags.option({
    description: 'Add these large fields',
    options: EXTRAS,
    multiple: true,
    multipleNonGreedy: true,
    delimiter: ',',
  })(),
  ...polishFlags,
};

export function rowOptions(flags: Interfaces.InferredFlags<typeof rowFlags>): ExportOptions {
  return { ...flags, polish: flags };
}
