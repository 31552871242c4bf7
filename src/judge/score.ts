/** Counts verdicts and estimates pass@k. */
import { z } from 'zod';

import { groupBy } from '../collections/group.js';
import type { TaskContext } from '../model/progress.js';
import { type OptionsOf, parseOptions } from '../options/parse.js';
import { SCORE_OPTIONS } from '../options/sessions.js';
import { compareText } from '../text/compare.js';
import { plural } from '../text/wording.js';
import { VERDICTS } from './verdict.js';

export interface ScoreOptions extends OptionsOf<typeof SCORE_OPTIONS>, TaskContext {}

/** What `score` reads of a judgement. */
export const scoredSchema = z.object({
  verdict: z.enum(VERDICTS),
  tried: z.boolean().nullish(),
  repair: z.string().nullish(),
  problem: z.string().nullish(),
  project: z.string().nullish(),
  commit: z.string().nullish(),
  coq: z.string().nullish(),
  file: z.string().nullish(),
  name: z.string().nullish(),
  start: z.int().nullish(),
  line: z.int().nullish(),
  column: z.int().nullish(),
});
export type Scored = z.infer<typeof scoredSchema>;

const OUTCOMES = [...VERDICTS, 'not_tried'] as const;
type Counts = Record<(typeof OUTCOMES)[number], number>;

export interface Score {
  problems: number;
  attempts: number;
  verdicts: Counts;
  /** By k. Null if some problem has fewer than k attempts. */
  pass_at: Record<string, number | null>;
}

export interface ScoreResult extends Score {
  projects: Record<string, Score>;
}

interface Tally {
  project: string | undefined;
  /** False for the lines that name no problem. */
  isProblem: boolean;
  counts: Counts;
}

export async function score(
  judgements: Iterable<Scored> | AsyncIterable<Scored>,
  options: ScoreOptions = {},
): Promise<ScoreResult> {
  const { k } = parseOptions(SCORE_OPTIONS, options).score;
  const tallies = new Map<string, Tally>();
  for await (const judgement of judgements) {
    const [project, key] = [judgement.project ?? undefined, problemOf(judgement)];
    const whole = JSON.stringify([project, key]);
    const tally = tallies.get(whole) ?? { project, isProblem: !!key, counts: sumOf([]) };
    tallies.set(whole, tally);
    tally.counts[judgement.tried === false ? 'not_tried' : judgement.verdict]++;
  }

  const all = [...tallies.values()];
  for (const each of k) {
    const short = all.filter(({ isProblem, counts }) => isProblem && passAt(each, counts) === null);
    const text = `pass@${each} is unknown, because of ${plural(short.length, 'problem')} with fewer than ${each} attempts.`;
    if (short.length > 0) options.onProgress?.({ type: 'warning', text });
  }
  const projects = [...groupBy(all, ({ project }) => project)].flatMap(([name, own]) =>
    name === undefined ? [] : [[name, scoreOf(own, k)] as const],
  );
  return {
    ...scoreOf(all, k),
    projects: Object.fromEntries(projects.sort(([a], [b]) => compareText(a, b))),
  };
}

function problemOf({ repair, problem, commit, coq, file, name, start, line, column }: Scored) {
  const place = start ?? name ?? (line && [line, column]);
  const own =
    repair ?? problem ?? (place === null || place === undefined ? undefined : [file, place]);
  return own === undefined ? undefined : [commit, coq, own];
}

function scoreOf(tallies: Tally[], ks: number[]): Score {
  const problems = tallies.filter(({ isProblem }) => isProblem);
  const verdicts = sumOf(tallies.map(({ counts }) => counts));
  const meanAt = (k: number) => {
    const known = problems.flatMap(({ counts }) => passAt(k, counts) ?? []);
    if (known.length === 0 || known.length < problems.length) return null;
    return known.reduce((sum, each) => sum + each) / known.length;
  };
  return {
    problems: problems.length,
    attempts: totalOf(verdicts),
    verdicts,
    pass_at: Object.fromEntries(ks.map((k) => [k, meanAt(k)])),
  };
}

/** The chance that k of the attempts, drawn without replacement, include one that is proved. */
function passAt(k: number, counts: Counts): number | null {
  const attempts = totalOf(counts);
  // No number of attempts would prove a problem that cannot be tried.
  if (counts.not_tried === attempts) return 0;
  if (attempts < k) return null;
  let allFail = 1;
  for (let drawn = 0; drawn < k; drawn++)
    allFail *= Math.max(0, attempts - counts.proved - drawn) / (attempts - drawn);
  return 1 - allFail;
}

function sumOf(all: Counts[]): Counts {
  const sum = { proved: 0, failed: 0, timeout: 0, rejected: 0, not_tried: 0 };
  for (const counts of all) for (const outcome of OUTCOMES) sum[outcome] += counts[outcome];
  return sum;
}

function totalOf(counts: Counts): number {
  return OUTCOMES.reduce((sum, outcome) => sum + counts[outcome], 0);
}
