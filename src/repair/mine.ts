/** Mines the repairs between a dataset's commits. */
import picomatch from 'picomatch';

import { Heartbeat } from '../dataset/activity.js';
import { type CommandContext, commandContext } from '../dataset/context.js';
import type { ProgressEvent, TaskContext } from '../model/progress.js';
import { VERDICTS } from '../model/vocabulary.js';
import { MINE_OPTIONS, type MineSettings } from '../options/history.js';
import { type OptionsOf, parseOptions } from '../options/parse.js';
import { minePair, type PairReport, type PairToMine } from './mine-pair.js';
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
    const { failure, unpaired, ...counts } = await minePair(repository, pair, settings, {
      ...context,
      onProgress,
    });
    if (unpaired.length > 0) {
      const older = steps.find(({ run }) => run === pair.old)?.parents ?? [];
      const wantsFile = (file: string) => unpaired.includes(file);
      pairs.splice(done + 1, 0, ...older.map((old) => ({ ...pair, old, wantsFile })));
    }
    const failures = failure && [{ project, commit, error: failure.message, hint: failure.hint }];
    result = sumResults([result, { ...counts, pairs: 1, failures }]);
    const found = VERDICTS.flatMap((each) => (counts[each] > 0 ? `${counts[each]} ${each}` : []));
    const text = `${heartbeat.heading}: ${found.join(', ') || 'no command changed'}`;
    context.onProgress?.({ type: 'info', text });
  }
  return result;
}
