/** Formats the results of `check` and `score` for the terminal. */
import type { Score, ScoreResult } from '../judge/score.js';
import { compareText } from '../text/compare.js';
import { plural } from '../text/wording.js';
import { columns } from './columns.js';

export function formatVerdicts(counts: Map<string, number>): string {
  const total = [...counts.values()].reduce((sum, count) => sum + count, 0);
  const parts = [...counts]
    .sort(([a], [b]) => compareText(a, b))
    .map(([outcome, count]) => `${count} ${outcome}`);
  return `${plural(total, 'attempt')}${total > 0 ? `: ${parts.join(', ')}` : ''}`;
}

export function formatScore({ projects, ...all }: ScoreResult): string {
  const row = (name: string, { problems, attempts, verdicts, pass_at }: Score) => [
    name,
    ...[problems, attempts, ...Object.values(verdicts)].map(String),
    ...Object.values(pass_at).map((share) =>
      share === null ? '-' : `${(100 * share).toFixed(1)}%`,
    ),
  ];
  const outcomes = Object.keys(all.verdicts).map((outcome) => outcome.replace('_', ' '));
  return columns([
    [
      'project',
      'problems',
      'attempts',
      ...outcomes,
      ...Object.keys(all.pass_at).map((k) => `pass@${k}`),
    ],
    ...Object.entries(projects).map(([name, own]) => row(name, own)),
    row('all', all),
  ]);
}
