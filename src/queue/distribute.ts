/** Splits `history`, `benchmark extract` and `repairs mine` into jobs for workers. */
import path from 'node:path';

import type { BenchmarkExtractOptions, FileCallbacks } from '../benchmark/extract.js';
import {
  asProjectFailure,
  type ProjectReport,
  reportOf,
  type SelectionOptions,
} from '../benchmark/report.js';
import { commandContext } from '../dataset/context.js';
import type { BenchmarkHistory, HistoryOptions } from '../history/history.js';
import { Repository } from '../history/repository.js';
import { selectCommits } from '../history/select-commits.js';
import { selectionOptions } from '../options/benchmark.js';
import { batchOptions } from '../options/distribution.js';
import { commitOptions, MINE_OPTIONS } from '../options/history.js';
import { type GroupOptions, parseOptions, withPathsMapped } from '../options/parse.js';
import { listManifestFiles } from '../project/manifest/folder.js';
import { isUrl } from '../project/url.js';
import { type MineOptions, type MineResult, sumResults } from '../repair/mine.js';
import { eachProject } from '../repair/projects.js';
import type { QueueOptions } from './connection.js';
import { type Job, JOB_OPTIONS, resultSchemas, titleOf } from './jobs.js';
import { submit } from './submit.js';

export interface BatchOptions extends QueueOptions, GroupOptions<typeof batchOptions> {}
const RETRY_HINT = 'Fix that, then run the same command again. Finished work is skipped.';

/** Runs `history` on a queue's workers, or `benchmarkHistory` if `source` is undefined. */
export async function historyOnQueue(
  source: string | undefined,
  options: HistoryOptions & SelectionOptions & BatchOptions,
): Promise<BenchmarkHistory> {
  const settings = jobSettings('history', options);
  const { selection, commits: wanted } = parseOptions(
    { selection: selectionOptions, commits: commitOptions },
    options,
  );
  const { commits, failures }: BenchmarkHistory = { commits: [], failures: [] };
  const jobs: Job[] = [];
  const sources =
    source === undefined
      ? await listManifestFiles(selection.benchmark, selection.projects)
      : [source];
  for (const file of sources) {
    try {
      await using repository = await Repository.open(file, options);
      const project = options.name ?? repository.identity.name;
      for (const commits of batches(await selectCommits(repository, wanted, options), options))
        jobs.push({ kind: 'history', project, source: absolute(file), commits, settings });
    } catch (error) {
      if (source !== undefined) throw error;
      const { message, hint } = asProjectFailure(error, options);
      failures.push({ file, error: message, hint });
    }
  }
  for (const outcome of await submit(jobs, resultSchemas.history, options)) {
    if ('result' in outcome) commits.push(...outcome.result);
    else
      failures.push({
        file: outcome.job.project,
        error: setAsideMessage(outcome),
        hint: RETRY_HINT,
      });
  }
  return { commits, failures };
}

/** Runs `benchmarkExtract` on a queue's workers, with one job per project, and waits for them. */
export async function benchmarkExtractOnQueue(
  options: Omit<BenchmarkExtractOptions, keyof FileCallbacks> & QueueOptions,
): Promise<ProjectReport[]> {
  const settings = jobSettings('extract', options);
  const { selection } = parseOptions({ selection: selectionOptions }, options);
  const benchmark = path.resolve(selection.benchmark);
  const jobs = (await listManifestFiles(selection.benchmark, selection.projects)).map(
    (file): Job => ({
      kind: 'extract',
      project: path.basename(file, '.opam'),
      benchmark,
      settings,
    }),
  );
  return (await submit(jobs, resultSchemas.extract, options)).flatMap<ProjectReport>((outcome) => {
    if ('result' in outcome) return outcome.result;
    const file = path.join(benchmark, `${outcome.job.project}.opam`);
    return reportOf(file, {
      status: 'failed',
      error: setAsideMessage(outcome),
      run: null,
      files: [],
    });
  });
}

/**
 * Runs `repairsMine` on a queue's workers, with one job per batch of commits, and waits for them.
 */
export async function repairsMineOnQueue(options: MineOptions & BatchOptions): Promise<MineResult> {
  const settings = jobSettings('mine', options);
  const mining = parseOptions(MINE_OPTIONS, options);
  const jobs: Job[] = [];
  const failures = await eachProject(
    mining,
    commandContext(mining, options, 'existing'),
    ({ project, commits }) => {
      for (const batch of batches(commits, options))
        jobs.push({ kind: 'mine', project, commits: batch, settings });
    },
  );
  const results = (await submit(jobs, resultSchemas.mine, options)).map((outcome) =>
    'result' in outcome
      ? outcome.result
      : {
          failures: [
            {
              project: outcome.job.project,
              commit: null,
              error: setAsideMessage(outcome),
              hint: RETRY_HINT,
            },
          ],
        },
  );
  const total = sumResults([{ failures }, ...results]);
  // Remove duplicates, since every job of a project reports the same missing commits.
  const distinct = new Map(
    total.failures.map((each) => [JSON.stringify(Object.values(each)), each]),
  );
  return { ...total, failures: [...distinct.values()] };
}

function batches(commits: string[], options: BatchOptions): string[][] {
  const { batch } = parseOptions({ batching: batchOptions }, options).batching;
  const all: string[][] = [];
  for (let start = 0; start < commits.length; start += batch)
    all.push(commits.slice(start, start + batch));
  return all;
}

/** Makes paths absolute, since a worker runs in another folder. */
function jobSettings(kind: Job['kind'], options: object): Job['settings'] {
  return withPathsMapped(JOB_OPTIONS[kind], options, absolute);
}

function absolute(source: string): string {
  return isUrl(source) ? source : path.resolve(source);
}

function setAsideMessage({ job, reason }: { job: Job; reason: string }): string {
  return `The job "${titleOf(job)}" was set aside: ${reason}`;
}
