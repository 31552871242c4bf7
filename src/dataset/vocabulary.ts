/** The words that flags take. This imports nothing, so that `--help` stays quick. */

export const DEFAULT_DATASET = 'dataset';

export const TABLES = ['runs', 'files', 'sentences', 'comments', 'proofs', 'steps'] as const;
export type Table = (typeof TABLES)[number];

export const DETAILS = ['full', 'text'] as const;
export type Detail = (typeof DETAILS)[number];

/** Large fields that rows lack unless they are asked for. */
export const EXTRAS = ['ast', 'terms', 'polish'] as const;
export type Extra = (typeof EXTRAS)[number];
