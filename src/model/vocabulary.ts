/** The fixed sets of words that both options and stored rows use. */

export const DEFAULT_DATASET = 'dataset';

export const RUNTIMES = ['docker', 'apptainer'] as const;
export type RuntimeKind = (typeof RUNTIMES)[number];

/** An archive of `docker save`, or Apptainer's file. */
export const IMAGE_FORMATS = ['docker', 'sif'] as const;
export type ImageFormat = (typeof IMAGE_FORMATS)[number];

export const DETAILS = ['full', 'text'] as const;
export type Detail = (typeof DETAILS)[number];

/** Large fields that rows lack unless they are asked for. */
export const EXTRAS = ['ast', 'terms', 'polish', 'commands', 'context'] as const;
export type Extra = (typeof EXTRAS)[number];

/** A repair has at most one of these tags, after `repair:`. */
export const REPAIR_KINDS = [
  'only-rename',
  'only-import',
  'same-statement',
  'group',
  'ported',
] as const;
export type RepairKind = (typeof REPAIR_KINDS)[number];

/** The outcomes of checking a repair's broken state, from most to least informative. */
export const VERDICTS = ['fails', 'passes', 'unchecked'] as const;
export type RepairVerdict = (typeof VERDICTS)[number];

export const DECLARATION_KINDS = [
  'theorem',
  'definition',
  'instance',
  'projection',
  'axiom',
  'inductive',
  'constructor',
  'abbreviation',
  'ltac',
] as const;

/** Which declarations to export: the project's, those and what its rows name, or all that it loads. */
export const SCOPES = ['project', 'used', 'all'] as const;
export type Scope = (typeof SCOPES)[number];

export const FORMATS = ['jsonl', 'parquet'] as const;
export type Format = (typeof FORMATS)[number];

/** The layouts of other tools, which are made from several tables. */
export const PEER_FORMATS = ['leandojo', 'proverbot'] as const;

export const BACKENDS = ['recorder', 'sertop', 'coqidetop'] as const;
export type Backend = (typeof BACKENDS)[number];
/** A backend that takes sentences one by one, as a replay and a session need. */
export type ProverName = Exclude<Backend, 'recorder'>;

/** Where Coq and a project's libraries come from, in the order of the time that they take. */
export const TOOLCHAIN_KINDS = ['debian', 'debian+opam', 'opam'] as const;
export type ToolchainKind = (typeof TOOLCHAIN_KINDS)[number];
