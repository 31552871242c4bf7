/** The fixed sets of words that both options and stored rows use. */

export const DEFAULT_DATASET = 'dataset';

export const DETAILS = ['full', 'text'] as const;
export type Detail = (typeof DETAILS)[number];

/** Large fields that rows lack unless they are asked for. */
export const EXTRAS = ['ast', 'terms', 'polish', 'commands'] as const;
export type Extra = (typeof EXTRAS)[number];

/** The outcomes of checking a repair's broken state, from most to least informative. */
export const VERDICTS = ['fails', 'passes', 'unchecked'] as const;
export type RepairVerdict = (typeof VERDICTS)[number];

export const FORMATS = ['jsonl', 'parquet'] as const;
export type Format = (typeof FORMATS)[number];

export const BACKENDS = ['recorder', 'sertop', 'coqidetop'] as const;
export type Backend = (typeof BACKENDS)[number];
/** A backend that takes sentences one by one, as a replay and a session need. */
export type ProverName = Exclude<Backend, 'recorder'>;

/** Where Coq and a project's libraries come from, in the order of the time that they take. */
export const TOOLCHAIN_KINDS = ['debian', 'debian+opam', 'opam'] as const;
export type ToolchainKind = (typeof TOOLCHAIN_KINDS)[number];
