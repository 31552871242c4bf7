/** The flags that choose rows and fields, for `export` and `query`. */
import type { Interfaces } from '@oclif/core';

import type { ExportOptions } from '../dataset/export.js';
import { ROW_OPTIONS } from '../options/dataset.js';
import { polishFlags } from './flags.js';
import { flagsOf, optionsFrom } from './option-flags.js';

export const rowFlags = { ...flagsOf(ROW_OPTIONS), ...polishFlags };

export function rowOptions(flags: Interfaces.InferredFlags<typeof polishFlags>): ExportOptions {
  return { ...optionsFrom(ROW_OPTIONS, flags), polish: flags };
}
