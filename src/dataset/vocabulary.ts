/** The words that flags take. This imports nothing, so that `--help` stays quick. */

export const DEFAULT_DATASET = 'dataset';

export const TABLES = [
  'runs',
  'files',
  'sentences',
  'comments',
  'proofs',
  'steps',
  'repairs',
] as const;
export type Table = (typeof TABLES)[number];

export const DETAILS = ['full', 'text'] as const;
export type Detail = (typeof DETAILS)[number];

/** Large fields that rows lack unless they are asked for. */
export const EXTRAS = ['ast', 'terms', 'polish', 'commands'] as const;
export type Extra = (typeof EXTRAS)[number];

/** Of a repair's broken state. Each tells more than those after it. */
export const VERDICTS = ['fails', 'passes', 'unchecked'] as const;
export type RepairVerdict = (typeof VERDICTS)[number];

export const FORMATS = ['jsonl', 'parquet'] as const;
export type Format = (typeof FORMATS)[number];
