/** Formats the results of `history`, `repairs`, `merge` and the queue for the terminal. */
import type { RepairStats } from '../dataset/find-repairs.js';
import type { MergeResult } from '../dataset/merge.js';
import type { BenchmarkHistory } from '../history/history.js';
import { type RepairVerdict, VERDICTS } from '../model/vocabulary.js';
import type { QueueStatus } from '../queue/status.js';
import type { MineResult } from '../repair/mine.js';
import type { PortResult } from '../repair/port/port.js';
import { plural } from '../text/wording.js';
import { columns } from './columns.js';
import { failureLine, formatFailure } from './format.js';

const FAILURES_SHOWN = 10;

export function formatHistory({ commits, failures }: BenchmarkHistory, dataset: string): string {
  const broken = commits.filter(({ built }) => !built);
  const skipped = commits.filter((each) => each.skipped).length;
  const total = (count: 'replayed' | 'reused') =>
    commits.reduce((sum, each) => sum + each[count], 0);
  return [
    ...broken.slice(-FAILURES_SHOWN).flatMap(({ project, commit, runs: [run] }) => {
      if (!run?.diagnosis) return [];
      const { file, reproduce, ...error } = run.diagnosis;
      return [
        `${project}, ${commit.slice(0, 12)}, Coq ${run.coq}: ${error.class}`,
        file === null ? `  ${error.message}` : failureLine({ file, error }),
        ...(reproduce ? [`  Reproduce: ${reproduce}`] : []),
      ];
    }),
    ...failures.map(({ error, hint }) => formatFailure({ message: error, hint })),
    `${plural(commits.length, 'commit')}: ${commits.length - broken.length} built, ${broken.length} failed${skipped > 0 ? `; ${skipped} done before` : ''}`,
    `  ${plural(total('replayed'), 'file')} replayed, ${total('reused')} reused; stored in ${dataset}`,
    ...(broken.length > 0
      ? ['  `coqtainer status` lists each failure with its log, and --retry runs them again']
      : []),
  ].join('\n');
}

export function formatMining(result: MineResult): string {
  const { pairs, reused, groups, failures } = result;
  return [
    ...failures.map(({ project, commit, error, hint }) =>
      formatFailure(
        { message: error, hint },
        `${project}${commit ? `, ${commit.slice(0, 12)}` : ''}`,
      ),
    ),
    `${plural(pairs, 'pair')} of commits: ${verdictCounts(result)}${reused > 0 ? `; ${reused} found before` : ''}`,
    ...(groups > 0 ? [`  and ${plural(groups, 'group')} of them to repair together`] : []),
  ].join('\n');
}

export function formatPort({ old, new: next, fails, unchecked, unfinished }: PortResult): string {
  const stopped = next.notes.filter(
    ({ file, status }) => status === 'failed' && unfinished.includes(file),
  );
  return [
    ...(old.failure ? [formatFailure(old.failure, `With Coq ${old.coq}`)] : []),
    `${old.project}, from Coq ${old.coq} to ${next.coq}: ${plural(fails, 'broken proof')}`,
    ...(unchecked > 0 ? [`  ${unchecked} more may fail only because others were admitted`] : []),
    ...(unfinished.length > 0
      ? [`  ${plural(unfinished.length, 'file')} could not be run to the end, so there may be more`]
      : []),
    ...stopped.slice(0, FAILURES_SHOWN).map(failureLine),
  ].join('\n');
}

export function formatStats(stats: RepairStats): string {
  const table = (title: string, groups: RepairStats['tags']) =>
    columns([
      [title, ...VERDICTS],
      ...Object.entries(groups).map(([name, counts]) => [
        name,
        ...VERDICTS.map((each) => String(counts[each])),
      ]),
    ]);
  const tables =
    stats.total > 0
      ? [table('Project', stats.projects), table('Kind', stats.kinds), table('Tag', stats.tags)]
      : [];
  return [...tables, `${plural(stats.total, 'repair')}: ${verdictCounts(stats)}`].join('\n\n');
}

export function formatMerge({ runs, repairs, conflicts }: MergeResult, dataset: string): string {
  const lines = conflicts.map(({ source, project, commit, coq, repair, difference }) => {
    const key = [
      project,
      commit?.slice(0, 12) ?? [],
      `Coq ${coq}`,
      repair ? `repair ${repair}` : [],
    ];
    return `Conflict: ${source} has other data for ${key.flat().join(', ')} (${difference})`;
  });
  const next = `  ${plural(conflicts.length, 'conflict')}, in which ${dataset} kept its own. To prefer a source, merge it first into a new dataset.`;
  return [
    ...lines,
    `Added ${plural(runs, 'run')} and ${plural(repairs, 'repair')} to ${dataset}`,
    ...(conflicts.length > 0 ? [next] : []),
  ].join('\n');
}

export function formatQueue({ waiting, done, running, set_aside }: QueueStatus): string {
  return [
    ...running.map(({ job, activity }) => `running    ${job}${activity ? ` (${activity})` : ''}`),
    ...set_aside.map(({ job, reason }) => `set aside  ${job}: ${reason}`),
    `${plural(waiting, 'job')} waiting, ${running.length} running, ${done} done, ${set_aside.length} set aside`,
  ].join('\n');
}

function verdictCounts(counts: Record<RepairVerdict, number>): string {
  return VERDICTS.map((each) => `${counts[each]} ${each}`).join(', ');
}
