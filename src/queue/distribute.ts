/** `history`, `benchmark extract` and `repairs mine`, cut into jobs for workers. */
import path from 'node:path';

import type { BenchmarkExtractOptions } from '../benchmark/extract.js';
import {
  asProjectFailure,
  type ProjectReport,
  reportOf,
  type SelectionOptions,
} from '../benchmark/report.js';
import { Dataset } from '../dataset/dataset.js';
import type { BenchmarkHistory, HistoryOptions } from '../history/history.js';
import { Repository } from '../history/repository.js';
import { selectCommits } from '../history/select-commits.js';
import { DEFAULT_DATASET } from '../model/vocabulary.js';
import { listManifestFiles } from '../project/manifest/folder.js';
import { isUrl } from '../project/url.js';
import { addUp, type MineOptions, type MineResult } from '../repair/mine.js';
import { eachProject } from '../repair/projects.js';
import type { QueueOptions } from './connection.js';
import { type Job, resultSchemas, settingsSchemas, titleOf } from './jobs.js';
import { submit } from './submit.js';

export interface BatchOptions extends QueueOptions {
  /** How many neighbouring commits make one job, which starts with a clean build. 50 by default. */
  batch?: number;
}

const DEFAULT_BATCH = 50;
const AGAIN = 'Mend that, and run the same command again. What is done is passed over.';

/** With no `source`, of the benchmark's projects. */
export async function historyOnQueue(
  source: string | undefined,
  options: HistoryOptions & SelectionOptions & BatchOptions,
): Promise<BenchmarkHistory> {
  const settings = settingsSchemas.history.parse(withAbsolutePaths(options));
  const { commits, failures }: BenchmarkHistory = { commits: [], failures: [] };
  const jobs: Job[] = [];
  const sources =
    source === undefined ? await listManifestFiles(options.benchmark, options.projects) : [source];
  for (const file of sources) {
    try {
      await using repository = await Repository.open(file, options);
      const project = options.name ?? repository.identity.name;
      for (const commits of batches(await selectCommits(repository, options), options))
        jobs.push({ kind: 'history', project, source: absolute(file), commits, settings });
    } catch (error) {
      if (source !== undefined) throw error;
      const { message, hint } = asProjectFailure(error, options);
      failures.push({ file, error: message, hint });
    }
  }
  for (const outcome of await submit(jobs, resultSchemas.history, options)) {
    if ('result' in outcome) commits.push(...outcome.result);
    else failures.push({ file: outcome.job.project, error: setAside(outcome), hint: AGAIN });
  }
  return { commits, failures };
}

export async function benchmarkExtractOnQueue(
  options: Omit<BenchmarkExtractOptions, 'onRecords' | 'onSession' | 'with'> & QueueOptions,
): Promise<ProjectReport[]> {
  const settings = settingsSchemas.extract.parse(withAbsolutePaths(options));
  const benchmark = path.resolve(options.benchmark ?? '.');
  const jobs = (await listManifestFiles(options.benchmark, options.projects)).map((file): Job => ({
    kind: 'extract',
    project: path.basename(file, '.opam'),
    benchmark,
    settings,
  }));
  return (await submit(jobs, resultSchemas.extract, options)).flatMap<ProjectReport>((outcome) => {
    if ('result' in outcome) return outcome.result;
    const file = path.join(benchmark, `${outcome.job.project}.opam`);
    return reportOf(file, { status: 'failed', error: setAside(outcome), run: null, files: [] });
  });
}

export async function repairsMineOnQueue(options: MineOptions & BatchOptions): Promise<MineResult> {
  const source = options.source && absolute(options.source);
  const settings = settingsSchemas.mine.parse({ ...withAbsolutePaths(options), source });
  const jobs: Job[] = [];
  const failures = await eachProject(
    await Dataset.open(options.dataset),
    options,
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
            { project: outcome.job.project, commit: null, error: setAside(outcome), hint: AGAIN },
          ],
        },
  );
  const total = addUp([{ failures }, ...results]);
  // Each job of a project notices the same missing commits.
  const distinct = new Map(
    total.failures.map((each) => [JSON.stringify(Object.values(each)), each]),
  );
  return { ...total, failures: [...distinct.values()] };
}

function batches(commits: string[], { batch = DEFAULT_BATCH }: BatchOptions): string[][] {
  return Array.from({ length: Math.ceil(commits.length / batch) }, (_, i) =>
    commits.slice(i * batch, (i + 1) * batch),
  );
}

/** A worker runs in another folder. */
function withAbsolutePaths<T extends { dataset?: string; opamRepos?: string[] }>(options: T): T {
  const opamRepos = options.opamRepos?.map((setting) =>
    setting.replace(/(?<=^[^=]*=(?:git\+)?)(?!git\+)[^#]+/, absolute),
  );
  return { ...options, opamRepos, dataset: path.resolve(options.dataset ?? DEFAULT_DATASET) };
}

function absolute(source: string): string {
  return isUrl(source) ? source : path.resolve(source);
}

function setAside({ job, reason }: { job: Job; reason: string }): string {
  return `The job "${titleOf(job)}" was set aside: ${reason}`;
}
