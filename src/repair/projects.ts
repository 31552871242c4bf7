/** Finds the projects of a dataset that can be mined, their repositories and their pairs of commits. */
import { existsSync } from 'node:fs';

import type { CommandContext } from '../dataset/context.js';
import { type Dataset, matches } from '../dataset/dataset.js';
import { noSuchRun } from '../dataset/export.js';
import { findOrigin } from '../dataset/origin.js';
import { Repository } from '../history/repository.js';
import { CoqtainerError } from '../model/errors.js';
import type { TaskContext } from '../model/progress.js';
import { itemsInShard, shardProjects } from '../model/shard.js';
import type { MineSettings } from '../options/history.js';
import { isUrl } from '../project/url.js';
import { plural } from '../text/wording.js';
import { type CommitRun, pairByAncestry, type Step } from './pairs.js';
import { checkOutRun, readRun } from './rebuild.js';

export interface ProjectToMine {
  project: string;
  repository: Repository;
  steps: Step[];
  /** The steps that were asked for, and their commits. */
  chosen: Step[];
  commits: string[];
}

/** What could not be mined, or not be checked. */
export interface MiningFailure {
  project: string;
  commit: string | null;
  error: string;
  hint: string;
}

const SOURCE_ERROR_CODES = ['bad-source', 'no-history', 'bad-opam-file'];

/**
 * Visits each project. If there are several, one whose repository is unavailable is reported as a
 * failure and does not stop the others.
 */
export async function eachProject(
  settings: MineSettings,
  context: CommandContext,
  visit: (project: ProjectToMine) => unknown,
): Promise<MiningFailure[]> {
  const failures: MiningFailure[] = [];
  const {
    filter,
    share,
    repository: { source },
  } = settings;
  const dataset = await context.dataset();
  const all = [...(await builtRuns(dataset, settings, context))];
  const [projects, shard] = shardProjects(all, share.shard);
  for (const [project, runs] of projects) {
    try {
      await using repository = await Repository.open(
        source ?? (await sourceOf(dataset, runs)),
        context,
      );
      const { steps, unknown } = await pairByAncestry(repository, runs);
      if (unknown[0]) {
        const { commit } = unknown[0];
        const error = `${repository.identity.origin} lacks the commits of ${plural(unknown.length, 'run')}, such as ${commit}.`;
        failures.push({
          project,
          commit,
          error,
          hint: 'Give a repository that has them as SOURCE.',
        });
      }
      // Check that SOURCE is the right folder. If nothing gets built, a wrong one would silently
      // give every diff a wrong path.
      if (source !== undefined && steps[0])
        await checkOutRun(repository, await readRun(dataset, steps[0].run));

      // The filter applies to the newer run of a pair.
      const wanted = steps.filter(
        ({ run }) => matches(run, filter) && share.commits?.includes(run.commit) !== false,
      );
      const commits = itemsInShard([...new Set(wanted.map(({ run }) => run.commit))], shard);
      const chosen = wanted.filter(({ run }) => commits.includes(run.commit));
      await visit({ project, repository, steps, chosen, commits });
    } catch (error) {
      if (
        !(error instanceof CoqtainerError && SOURCE_ERROR_CODES.includes(error.code)) ||
        all.length === 1
      )
        throw error;
      failures.push({ project, commit: null, error: error.message, hint: error.hint });
    }
  }
  return failures;
}

/** The runs that built, by project. Projects with fewer than two such commits are left out. */
async function builtRuns(
  dataset: Dataset,
  { filter, mining, repository: { source } }: MineSettings,
  { onProgress }: TaskContext,
): Promise<Map<string, CommitRun[]>> {
  const byProject = new Map<string, CommitRun[]>();
  let anyMatches = false;
  for await (const { run, files } of dataset.runs({ project: filter.project })) {
    const { project, commit, coq, status } = run;
    anyMatches ||= matches(run, filter);
    if (commit === null || !(status === 'ok' || (mining.partial && status === 'partial'))) continue;
    // Such a run compiles only with its broken proofs admitted, so every variant would seem to fail.
    if (files.some((file) => file.status === 'partial')) continue;
    const runs = byProject.get(project) ?? [];
    runs.push({ project, commit, coq });
    byProject.set(project, runs);
  }
  if (!anyMatches) throw noSuchRun(dataset);
  for (const [project, runs] of byProject)
    if (runs.every(({ commit }) => commit === runs[0]?.commit)) byProject.delete(project);

  if (byProject.size === 0) {
    const text = `No project in ${dataset.folder} has two commits that built. \`coqtainer history SOURCE\` extracts more, and --partial also takes those that built in part.`;
    onProgress?.({ type: 'warning', text });
  }
  if (source !== undefined && byProject.size > 1) {
    throw new CoqtainerError(
      'usage',
      `${dataset.folder} has several projects, and SOURCE can apply to only one.`,
      {
        hint: `Name it with --project, as one of: ${[...byProject.keys()].join(', ')}.`,
      },
    );
  }
  return byProject;
}

/**
 * Prefers a local source that exists, then a URL. After `merge`, a run may name another host's
 * folder.
 */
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
