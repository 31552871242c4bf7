/** Mines the repairs between a dataset's commits. */
import { existsSync } from 'node:fs';

import picomatch from 'picomatch';

import { Heartbeat } from '../dataset/activity.js';
import { Dataset, type DatasetQuery, matches } from '../dataset/dataset.js';
import { noSuchRun } from '../dataset/export.js';
import { findOrigin } from '../dataset/origin.js';
import { VERDICTS } from '../dataset/vocabulary.js';
import { CoqtainerError } from '../errors.js';
import { Repository } from '../history/repository.js';
import type { ProgressEvent } from '../progress.js';
import { isUrl } from '../project/url.js';
import { plural } from '../text.js';
import { minePair, type PairJob, type PairOptions, type PairReport } from './mine-pair.js';
import { type CommitRun, pairByAncestry } from './pairs.js';
import { checkOutRun, readRun } from './rebuild.js';

/** `commit` and `coq` choose by the newer run of a pair. */
export interface MineOptions extends DatasetQuery, PairOptions {
  /** The repository, if it is no longer where `history` found it. */
  source?: string;
  /** Only the repairs in files that match one of these globs. */
  files?: string[];
  /** Also pair the runs in which some files failed, by their other files. */
  partial?: boolean;
}

export interface MineResult extends Omit<PairReport, 'failure' | 'unpaired'> {
  pairs: number;
  /** What could not be mined, or not be checked. */
  failures: { project: string; commit: string | null; error: string; hint: string }[];
}

export async function repairsMine(options: MineOptions = {}): Promise<MineResult> {
  const dataset = await Dataset.open(options.dataset);
  const byProject = await builtRuns(dataset, options);
  const result: MineResult = {
    pairs: 0,
    fails: 0,
    passes: 0,
    unchecked: 0,
    reused: 0,
    failures: [],
  };
  await using heartbeat = new Heartbeat(dataset);
  for (const [project, runs] of byProject) {
    await mineProject(dataset, runs, options, result, heartbeat).catch((error: unknown) => {
      const isOfSource =
        error instanceof CoqtainerError &&
        ['bad-source', 'no-history', 'bad-opam-file'].includes(error.code);
      if (!isOfSource || byProject.size === 1) throw error;
      result.failures.push({ project, commit: null, error: error.message, hint: error.hint });
    });
  }
  return result;
}

/** Of the projects that have two commits to pair. */
async function builtRuns(
  dataset: Dataset,
  options: MineOptions,
): Promise<Map<string, CommitRun[]>> {
  const byProject = new Map<string, CommitRun[]>();
  let anyMatches = false;
  for await (const { run } of dataset.runs({ project: options.project })) {
    const { project, commit, coq, status } = run;
    anyMatches ||= matches(run, options);
    if (commit === null || !(status === 'ok' || (options.partial && status === 'partial')))
      continue;
    const runs = byProject.get(project) ?? [];
    runs.push({ project, commit, coq });
    byProject.set(project, runs);
  }
  if (!anyMatches) throw noSuchRun(dataset);
  for (const [project, runs] of byProject)
    if (runs.every(({ commit }) => commit === runs[0]?.commit)) byProject.delete(project);

  if (byProject.size === 0) {
    const text = `No project in ${dataset.folder} has two commits that built. \`coqtainer history SOURCE\` extracts more, and --partial also takes those that built in part.`;
    options.onProgress?.({ type: 'warning', text });
  }
  if (options.source !== undefined && byProject.size > 1) {
    throw new CoqtainerError(
      'usage',
      `${dataset.folder} has several projects, and a source is of one.`,
      {
        hint: `Name it with --project, as one of: ${[...byProject.keys()].join(', ')}.`,
      },
    );
  }
  return byProject;
}

async function mineProject(
  dataset: Dataset,
  runs: CommitRun[],
  options: MineOptions,
  result: MineResult,
  heartbeat: Heartbeat,
): Promise<void> {
  await using repository = await Repository.open(
    options.source ?? (await sourceOf(dataset, runs)),
    options,
  );
  const { steps, unknown } = await pairByAncestry(repository, runs);
  if (unknown[0]) {
    const { project, commit } = unknown[0];
    const error = `${repository.identity.origin} lacks the commits of ${plural(unknown.length, 'run')}, such as ${commit}.`;
    result.failures.push({
      project,
      commit,
      error,
      hint: 'Give a repository that has them as SOURCE.',
    });
  }

  // Without a build, nothing else would notice a folder that gives every diff a wrong path.
  if (options.source !== undefined && steps[0])
    await checkOutRun(repository, await readRun(dataset, steps[0].run));

  const wantsFile = options.files ? picomatch(options.files, { dot: true }) : () => true;
  const jobs: PairJob[] = steps
    .filter(({ run }) => matches(run, options))
    .flatMap(({ run, parents }) =>
      parents.map((old) => ({
        old,
        new: run,
        otherParents: parents.filter((each) => each !== old),
        wantsFile,
      })),
    );
  for (const [done, job] of jobs.entries()) {
    options.signal?.throwIfAborted();
    const { project, commit } = job.new;
    const heading = `[${done + 1}/${jobs.length}] ${project} ${job.old.commit.slice(0, 8)}..${commit.slice(0, 8)}`;
    const onProgress = (event: ProgressEvent) => {
      if (event.type !== 'activity') return;
      heartbeat.text = `${heading}: ${event.text}`;
      options.onProgress?.({ ...event, text: heartbeat.text });
    };
    const { failure, unpaired, ...counts } = await minePair(dataset, repository, job, {
      ...options,
      onProgress,
    });
    if (unpaired.length > 0) {
      const older = steps.find(({ run }) => run === job.old)?.parents ?? [];
      const wantsFile = (file: string) => unpaired.includes(file);
      jobs.splice(done + 1, 0, ...older.map((old) => ({ ...job, old, wantsFile })));
    }
    result.pairs++;
    for (const count of [...VERDICTS, 'reused'] as const) result[count] += counts[count];
    if (failure)
      result.failures.push({ project, commit, error: failure.message, hint: failure.hint });
    const found = VERDICTS.flatMap((each) => (counts[each] > 0 ? `${counts[each]} ${each}` : []));
    if (found.length > 0)
      options.onProgress?.({ type: 'info', text: `${heading}: ${found.join(', ')}` });
  }
}

/** After a merge, some runs name a folder of another host. */
async function sourceOf(dataset: Dataset, runs: CommitRun[]): Promise<string> {
  const sources = new Set<string>();
  for (const run of runs) {
    const source = (await findOrigin(dataset, run))?.source;
    if (source !== undefined && !isUrl(source) && existsSync(source)) return source;
    if (source !== undefined) sources.add(source);
  }
  const url = [...sources].find(isUrl);
  if (url !== undefined) return url;
  const [was] = sources;
  const project = runs[0]?.project ?? '';
  throw new CoqtainerError(
    'bad-source',
    `The repository of ${project} is ${was ? `no longer at ${was}` : 'not known'}.`,
    {
      hint: `Name it: \`coqtainer repairs mine SOURCE --project ${project}\`.`,
    },
  );
}
