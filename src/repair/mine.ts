/** Mines the repairs between a dataset's commits. */
import picomatch from 'picomatch';

import { Heartbeat } from '../dataset/activity.js';
import { Dataset } from '../dataset/dataset.js';
import type { ProgressEvent } from '../model/progress.js';
import { VERDICTS } from '../model/vocabulary.js';
import { minePair, type PairOptions, type PairReport, type PairToMine } from './mine-pair.js';
import {
  eachProject,
  type MiningFailure,
  type ProjectSelection,
  type ProjectToMine,
} from './projects.js';

export interface MineOptions extends ProjectSelection, PairOptions {
  /** Only the repairs in files that match one of these globs. */
  files?: string[];
}

export interface MineResult extends Omit<PairReport, 'failure' | 'unpaired'> {
  pairs: number;
  failures: MiningFailure[];
}

export async function repairsMine(options: MineOptions = {}): Promise<MineResult> {
  const dataset = await Dataset.open(options.dataset);
  await using heartbeat = new Heartbeat(dataset);
  const results: MineResult[] = [];
  const failures = await eachProject(dataset, options, async (project) => {
    results.push(await mineProject(dataset, project, options, heartbeat));
  });
  return addUp([{ failures }, ...results]);
}

export function addUp(results: Partial<MineResult>[]): MineResult {
  const sum = (count: Exclude<keyof MineResult, 'failures'>) =>
    results.reduce((total, each) => total + (each[count] ?? 0), 0);
  return {
    pairs: sum('pairs'),
    fails: sum('fails'),
    passes: sum('passes'),
    unchecked: sum('unchecked'),
    reused: sum('reused'),
    failures: results.flatMap(({ failures = [] }) => failures),
  };
}

async function mineProject(
  dataset: Dataset,
  { project, repository, steps, chosen }: ProjectToMine,
  options: MineOptions,
  heartbeat: Heartbeat,
): Promise<MineResult> {
  const wantsFile = options.files ? picomatch(options.files, { dot: true }) : () => true;
  const pairs: PairToMine[] = chosen.flatMap(({ run, parents }) =>
    parents.map((old) => ({
      old,
      new: run,
      otherParents: parents.filter((each) => each !== old),
      wantsFile,
    })),
  );
  const onProgress = (event: ProgressEvent) => {
    if (event.type === 'activity') options.onProgress?.(heartbeat.note(event));
  };
  let result = addUp([]);
  for (const [done, pair] of pairs.entries()) {
    options.signal?.throwIfAborted();
    const { commit } = pair.new;
    heartbeat.heading = `[${done + 1}/${pairs.length}] ${project} ${pair.old.commit.slice(0, 8)}..${commit.slice(0, 8)}`;
    const { failure, unpaired, ...counts } = await minePair(dataset, repository, pair, {
      ...options,
      onProgress,
    });
    if (unpaired.length > 0) {
      const older = steps.find(({ run }) => run === pair.old)?.parents ?? [];
      const wantsFile = (file: string) => unpaired.includes(file);
      pairs.splice(done + 1, 0, ...older.map((old) => ({ ...pair, old, wantsFile })));
    }
    const failures = failure && [{ project, commit, error: failure.message, hint: failure.hint }];
    result = addUp([result, { ...counts, pairs: 1, failures }]);
    const found = VERDICTS.flatMap((each) => (counts[each] > 0 ? `${counts[each]} ${each}` : []));
    if (found.length > 0)
      options.onProgress?.({ type: 'info', text: `${heartbeat.heading}: ${found.join(', ')}` });
  }
  return result;
}
