/** Bounds on what a project can make us read or keep. Each is raised by an environment variable. */
import { CoqtainerError } from '../model/errors.js';
import { bytesOfSize } from '../text/size.js';

const DEFAULTS = {
  source: '4g',
  file: '64m',
  reply: '128m',
  log: '64m',
  disk: '32g',
  nesting: '500',
  processes: '4096',
};
export type Limit = keyof typeof DEFAULTS;

const variableOf = (limit: Limit) => `COQTAINER_MAX_${limit.toUpperCase()}`;
const settingOf = (limit: Limit) => process.env[variableOf(limit)] || DEFAULTS[limit];

/** In bytes, or as a count. */
export function getLimit(limit: Limit): number {
  const value = bytesOfSize(settingOf(limit));
  if (value > 0) return value;
  throw new CoqtainerError('usage', `${variableOf(limit)} is "${settingOf(limit)}".`, {
    hint: `Give it a positive value, such as its default ${DEFAULTS[limit]}.`,
  });
}

/** For example, `64m (COQTAINER_MAX_FILE)`. */
export function describeLimit(limit: Limit): string {
  return `${settingOf(limit)} (${variableOf(limit)})`;
}

export function hintToRaise(limit: Limit): string {
  return `If the project is sound, set ${variableOf(limit)} higher.`;
}

export function tooLarge(what: string, limit: Limit): string {
  return `${what} is larger than ${describeLimit(limit)}.`;
}

/** The current value of every limit, to check whether two runs had the same limits. */
export function allLimits(): number[] {
  return (Object.keys(DEFAULTS) as Limit[]).map(getLimit);
}
