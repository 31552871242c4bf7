/** Mines the repairs between a dataset's commits. */
import picomatch from 'picomatch';

import { Heartbeat } from '../dataset/activity.js';
import { type CommandContext, commandContext } from '../dataset/context.js';
import type { ProgressEvent, TaskContext } from '../model/progress.js';
import { VERDICTS } from '../model/vocabulary.js';
import { MINE_OPTIONS, type MineSettings } from '../options/history.js';
import { type OptionsOf, parseOptions } from '../options/parse.js';
import { minePair, type PairReport, type PairToMine } from './mine-pair.js';
import type { Step } from './pairs.js';
import { eachProject, type MiningFailure, type ProjectToMine } from './projects.js';

export interface MineOptions extends OptionsOf<typeof MINE_OPTIONS>, TaskContext {}

export interface MineResult extends Omit<PairReport, 'failure' | 'unpaired'> {
  pairs: number;
  failures: MiningFailure[];
}

/** Finds the repairs between a dataset's commits, checks them with Coq, and stores them. */
export async function repairsMine(options: MineOptions = {}): Promise<MineResult> {
  const settings = parseOptions(MINE_OPTIONS, options);
  return mineDataset(settings, commandContext(settings, options, 'existing'));
}

export async function mineDataset(
  settings: MineSettings,
  context: CommandContext,
): Promise<MineResult> {
  await using heartbeat = new Heartbeat(await context.dataset());
  const results: MineResult[] = [];
  const failures = await eachProject(settings, context, async (project) => {
    results.push(await mineProject(project, settings, context, heartbeat));
  });
  return sumResults([{ failures }, ...results]);
}

export function sumResults(results: Partial<MineResult>[]): MineResult {
  const sum = (count: Exclude<keyof MineResult, 'failures'>) =>
    results.reduce((total, each) => total + (each[count] ?? 0), 0);
  return {
    pairs: sum('pairs'),
    fails: sum('fails'),
    passes: sum('passes'),
    unchecked: sum('unchecked'),
    reused: sum('reused'),
    groups: sum('groups'),
    failures: results.flatMap(({ failures = [] }) => failures),
  };
}

async function mineProject(
  { project, repository, steps, chosen }: ProjectToMine,
  settings: MineSettings,
  context: CommandContext,
  heartbeat: Heartbeat,
): Promise<MineResult> {
  const { files } = settings.mining;
  const wantsFile = files ? picomatch(files, { dot: true }) : () => true;
  const pairs: PairToMine[] = chosen.flatMap(({ run, parents }) =>
    parents.map((old) => ({
      old,
      new: run,
      otherParents: parents.filter((each) => each !== old),
      wantsFile,
    })),
  );
  const onProgress = (event: ProgressEvent) => {
    if (event.type === 'activity')
      context.onProgress?.(heartbeat.note({ ...event, isDetail: true }));
  };
  let result = sumResults([]);
  for (const [done, pair] of pairs.entries()) {
    context.signal?.throwIfAborted();
    const { commit } = pair.new;
    heartbeat.heading = `[${done + 1}/${pairs.length}] ${project} ${pair.old.commit.slice(0, 8)}..${commit.slice(0, 8)}`;
    const reports = await mineWithOlderRuns(pair, steps, (each) =>
      minePair(repository, each, settings, { ...context, onProgress }),
    );
    const failure = reports.find((each) => each.failure)?.failure;
    const failures = failure && [{ project, commit, error: failure.message, hint: failure.hint }];
    const withOlder = reports.slice(1).filter((each) => VERDICTS.some((verdict) => each[verdict]));
    const counts = sumResults([...reports, { pairs: 1 + withOlder.length, failures }]);
    result = sumResults([result, counts]);
    const found = VERDICTS.flatMap((each) => (counts[each] > 0 ? `${counts[each]} ${each}` : []));
    const text = `${heartbeat.heading}: ${found.join(', ') || 'no command changed'}`;
    context.onProgress?.({ type: 'info', text });
  }
  return result;
}

/** A file that has no rows in the old run is compared with that run's ancestors, each at most once. */
async function mineWithOlderRuns(
  pair: PairToMine,
  steps: Step[],
  mine: (pair: PairToMine) => Promise<PairReport>,
): Promise<PairReport[]> {
  const reports: PairReport[] = [];
  const pending = new Map([[pair.old, pair.wantsFile]]);
  for (const [old, wantsFile] of pending) {
    const report = await mine({ ...pair, old, wantsFile });
    reports.push(report);
    if (report.unpaired.length === 0) continue;
    for (const older of steps.find(({ run }) => run === old)?.parents ?? []) {
      const other = pending.get(older);
      pending.set(older, (file) => report.unpaired.includes(file) || other?.(file) === true);
    }
  }
  return reports;
}
