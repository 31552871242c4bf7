/** Holds out the statements that were first seen last. */
import { CoqtainerError } from '../../model/errors.js';
import type { Part } from '../../model/parts.js';
import { compareText } from '../../text/compare.js';
import { allot, sharesOf, type SplitSettings } from './settings.js';
import type { Theorem } from './theorems.js';

/** `all` also has the theorems whose part is fixed, since a statement may have been seen there first. */
export function splitByDate(
  theorems: Theorem[],
  all: Theorem[],
  settings: SplitSettings,
): Map<Theorem, Part> {
  if (!theorems.some(({ firstSeen }) => firstSeen)) {
    throw new CoqtainerError('bad-dataset', 'No run of the benchmark has the date of its commit.', {
      hint: 'Run `coqtainer history` on its Git projects, and name that dataset with --dataset.',
    });
  }
  const firstOfKey = new Map<string, string>();
  for (const { keys, firstSeen = '' } of all)
    for (const key of keys)
      firstOfKey.set(key, earliest([firstSeen, firstOfKey.get(key) ?? firstSeen]));
  const newestFirst = theorems
    .map((theorem) => {
      const times = [...theorem.keys].map((key) => firstOfKey.get(key) ?? '');
      return { theorem, time: earliest([theorem.firstSeen ?? '', ...times]) };
    })
    .sort((a, b) => compareText(b.time, a.time));

  const times = newestFirst.map(({ time }) => time);
  const { cutoff } = settings;
  const count =
    cutoff === undefined
      ? countByRatio(times, settings)
      : times.filter((time) => time.slice(0, 10) > cutoff).length;
  const shares = new Map(sharesOf(settings));
  const [valid, test] = [shares.get('valid') ?? 0, shares.get('test') ?? 0];
  const tested = valid === 0 ? count : Math.round((count * test) / (valid + test));
  return new Map(
    newestFirst.slice(0, count).map(({ theorem }, i) => [theorem, i < tested ? 'test' : 'valid']),
  );
}

/** The statements of one commit stay together, and those of the oldest stay in training. */
function countByRatio(newestFirst: string[], settings: SplitSettings): number {
  const wanted = allot(settings, newestFirst.length).filter((part) => part !== 'train').length;
  const [last = '', oldest = ''] = [newestFirst[wanted - 1], newestFirst.at(-1)];
  return wanted === 0 ? 0 : newestFirst.filter((time) => time >= last && time > oldest).length;
}

/** A warning for each project whose first commit in the dataset may not be the first to have its statements. */
export function lateStarters(theorems: Theorem[], parts: Map<Theorem, Part>): string[] {
  const trained = new Set(
    theorems.filter((theorem) => !parts.has(theorem)).map(({ project }) => project),
  );
  return [...new Set(theorems.map(({ project }) => project))]
    .filter((project) => !trained.has(project))
    .map(
      (project) =>
        `${project} is held out whole, but may be older than its first commit in the dataset`,
    );
}

function earliest(times: string[]): string {
  return times.reduce((a, b) => (b < a ? b : a));
}
