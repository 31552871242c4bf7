/** How a split is made: its method, ratio and seed. */
import { z } from 'zod';

import { CoqtainerError } from '../../model/errors.js';
import { type Part, PARTS } from '../../model/parts.js';
import { sha256 } from '../../text/hash.js';
import { type Method, METHODS } from './methods.js';

export interface SplitSettings {
  by: Method;
  /** The shares of train and test, or of train, valid and test. They need not add up to 1. */
  ratio: number[];
  seed: number;
  /** For a split by date, as `2024-01-31`. Without it, the ratio decides. */
  cutoff?: string;
}

export const DEFAULT_SPLIT: SplitSettings = { by: 'project', ratio: [0.9, 0.1], seed: 0 };

/** What `x-split-by` holds for a split that came from a file. */
export const IMPORTED = 'import';

export function checkSplitSettings({ by, ratio, seed, cutoff }: SplitSettings): void {
  const refuse = (message: string, hint: string) => new CoqtainerError('usage', message, { hint });
  if (!METHODS.includes(by))
    throw refuse(`There is no split by ${by}.`, `Give --by one of: ${METHODS.join(', ')}.`);
  if (!Number.isSafeInteger(seed))
    throw refuse(`${seed} is not a valid seed.`, 'Give --seed a whole number.');
  if (cutoff !== undefined && !z.iso.date().safeParse(cutoff).success)
    throw refuse(`${cutoff} is not a valid date.`, 'Give --cutoff as 2024-01-31.');
  if (cutoff !== undefined && by !== 'date')
    throw refuse(`A split by ${by} has no cut-off.`, 'Give --by date, or drop --cutoff.');
  const areShares = ratio.every((share) => share >= 0 && share < Infinity) && ratio.some(Boolean);
  if (areShares && [2, 3].includes(ratio.length)) return;
  throw refuse(
    `${ratio.join(',')} is not a valid ratio.`,
    'Give --ratio as TRAIN,TEST or TRAIN,VALID,TEST, such as 0.9,0.1 or 0.8,0.1,0.1.',
  );
}

export function printSplitSettings({ by, ratio, seed, cutoff }: SplitSettings): string {
  return `${by} ratio=${ratio.join(',')} seed=${seed}${cutoff === undefined ? '' : ` cutoff=${cutoff}`}`;
}

export function parseSplitSettings(text = ''): SplitSettings | undefined {
  const [, method, ratio = '', seed, cutoff] =
    /^(\w+) ratio=(\S+) seed=(-?\d+)(?: cutoff=(\S+))?$/.exec(text) ?? [];
  const by = METHODS.find((each) => each === method);
  return by && { by, ratio: ratio.split(',').map(Number), seed: Number(seed), cutoff };
}

/** The parts with a non-zero share, each with its fraction of the total. */
export function sharesOf({ ratio }: SplitSettings): [Part, number][] {
  const total = ratio.reduce((sum, share) => sum + share);
  return PARTS.filter((part) => part !== 'valid' || ratio.length === 3)
    .map((part, i): [Part, number] => [part, (ratio[i] ?? 0) / total])
    .filter(([, share]) => share > 0);
}

/** A number in [0, 1) that depends on nothing but the seed and the names. */
export function seededRandom({ seed }: SplitSettings, ...names: string[]): number {
  return parseInt(sha256(JSON.stringify([seed, ...names])).slice(0, 12), 16) / 16 ** 12;
}

/** Divides `count` slots among the parts, train first. With enough slots, no part is left empty. */
export function allot(settings: SplitSettings, count: number): Part[] {
  const tally = sharesOf(settings).map(([part, share]) => ({ part, due: share * count, given: 0 }));
  if (count >= tally.length) for (const each of tally) each.given = 1;
  for (let left = count >= tally.length ? count - tally.length : count; left > 0; left--)
    tally.reduce((a, b) => (b.due - b.given > a.due - a.given ? b : a)).given++;
  return tally.flatMap(({ part, given }) => Array<Part>(given).fill(part));
}
