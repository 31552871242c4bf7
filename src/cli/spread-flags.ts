/** The flags that spread a command's work over machines. */
import { Errors, Flags } from '@oclif/core';

import type { Shard } from '../model/shard.js';

export function parseShard(text: string): Shard {
  const [, index = NaN, count = NaN] = (/^(\d+)\/(\d+)$/.exec(text.trim()) ?? []).map(Number);
  if (count > 0 && index <= count) return { index, count };
  throw new Errors.CLIError(`Expected a shard such as 2/8, from 1/8 to 8/8, but got "${text}".`);
}

export const spreadFlags = {
  queue: Flags.string({ description: "Have this Redis server's workers do it", helpValue: 'URL' }),
  shard: Flags.custom<Shard>({
    description: 'Do only this part of it',
    helpValue: 'I/N',
    exclusive: ['queue'],
    parse: (text) => Promise.resolve(parseShard(text)),
  })(),
};

export const batchFlag = {
  batch: Flags.integer({
    description: 'Neighbouring commits in one job (default: 50)',
    helpValue: 'N',
    min: 1,
    dependsOn: ['queue'],
  }),
};
