/** Extracts many commits of a project, or of a benchmark's projects. */
import { asProjectFailure, type SelectionOptions } from '../benchmark/report.js';
import { Heartbeat } from '../dataset/activity.js';
import { Dataset } from '../dataset/dataset.js';
import type { Diagnosis } from '../dataset/diagnosis.js';
import { reportRun, type RunReport } from '../dataset/status.js';
import { lostFilesOf } from '../dataset/verify.js';
import type { ProgressEvent } from '../model/progress.js';
import { itemsInShard, type Shard, shardProjects } from '../model/shard.js';
import { listManifestFiles } from '../project/manifest/folder.js';
import { connectRuntime } from '../runtime/connect.js';
import {
  type Checkpoint,
  type CommitId,
  findCheckpoint,
  limitsOf,
  requestOf,
  saveCheckpoint,
} from './checkpoints.js';
import { CommitExtractor, type CommitOptions } from './commit-extractor.js';
import { manifestOverTime } from './manifest-over-time.js';
import { Repository } from './repository.js';
import { type CommitSelection, selectCommits } from './select-commits.js';

export interface HistoryOptions extends CommitOptions, CommitSelection {
  /** Do again the commits that failed. */
  retry?: boolean;
  shard?: Shard;
}

export interface CommitReport extends Pick<Checkpoint, 'attempts'> {
  project: string;
  commit: string;
  /** Whether some run of it is `ok`. */
  built: boolean;
  /** Whether an earlier call had done it. */
  skipped: boolean;
  runs: { coq: string; status: RunReport['status']; diagnosis: Diagnosis | null }[];
  /** Counts of files. */
  replayed: number;
  reused: number;
}

export interface BenchmarkHistory {
  commits: CommitReport[];
  /** The projects whose history could not be read. */
  failures: { file: string; error: string; hint: string }[];
}

const REPLAY_TIMEOUT = 4 * 3600;

/** Oldest first. A commit that fails is a result; this throws only what would stop them all. */
export async function history(
  source: string,
  options: HistoryOptions = {},
): Promise<CommitReport[]> {
  await using repository = await Repository.open(source, options);
  const commits = itemsInShard(await selectCommits(repository, options), options.shard);
  const manifestAt = await manifestOverTime(repository);
  const project = options.name ?? repository.identity.name;
  const request = requestOf(options, repository.identity.manifest);
  const limits = limitsOf(options);
  const runtime = await connectRuntime(options);
  const dataset = await Dataset.openOrCreate(options.dataset);

  await using heartbeat = new Heartbeat(dataset);
  const said = new Set<string>();
  // What holds for every commit is said once.
  const onProgress = (event: ProgressEvent) => {
    if (event.type === 'activity') options.onProgress?.(heartbeat.note(event));
    else if (!said.has(event.text)) options.onProgress?.(event);
    if (event.type !== 'activity') said.add(event.text);
  };
  const { replayTimeout = REPLAY_TIMEOUT } = options;
  const extractor = new CommitExtractor(runtime, dataset, {
    ...options,
    replayTimeout,
    onProgress,
  });

  const reports: CommitReport[] = [];
  for (const commit of commits) {
    options.signal?.throwIfAborted();
    heartbeat.heading = `[${reports.length + 1}/${commits.length}] ${project} ${commit.slice(0, 12)}`;
    const id = { project, commit };
    const checkpoint = await findCheckpoint(dataset, id);
    const earlier = await runsOf(dataset, id, checkpoint);
    const isDone =
      !options.rebuild &&
      checkpoint?.request === request &&
      (checkpoint.limits ?? limits) === limits &&
      earlier.length === checkpoint.runs.length &&
      (!options.retry || earlier.every(({ status }) => status === 'ok'));
    if (isDone) {
      reports.push(reportOf(id, earlier, checkpoint.attempts, true));
      continue;
    }

    const identity = { ...repository.identity, name: project, manifest: manifestAt(commit) };
    const fetched = await repository.checkOut(commit);
    const { runs, attempts, limited } = await extractor.extract(fetched, identity);
    const versions = runs.map(({ coq }) => coq);
    // A retry that built on another Coq has made the failure obsolete.
    for (const run of checkpoint?.request === request ? earlier : [])
      if (run.status !== 'ok' && !versions.includes(run.coq)) await dataset.removeRun(run);
    await saveCheckpoint(dataset, id, {
      request,
      runs: versions,
      attempts,
      ...(limited && { limits }),
    });
    reports.push(reportOf(id, runs, attempts, false));
    const outcomes = runs.map(({ status, coq }) => `${status} on Coq ${coq}`).join(', ');
    options.onProgress?.({ type: 'info', text: `${heartbeat.heading}: ${outcomes}` });
  }
  return reports;
}

/** Each project up to its pinned commit. One that has no history costs no other. */
export async function benchmarkHistory(
  options: Omit<HistoryOptions, 'name'> & SelectionOptions = {},
): Promise<BenchmarkHistory> {
  const { commits, failures }: BenchmarkHistory = { commits: [], failures: [] };
  const [files, shard] = shardProjects(
    await listManifestFiles(options.benchmark, options.projects),
    options.shard,
  );
  for (const file of files) {
    try {
      for (const report of await history(file, { ...options, shard })) commits.push(report);
    } catch (error) {
      const { message, hint } = asProjectFailure(error, options);
      failures.push({ file, error: message, hint });
      options.onProgress?.({ type: 'warning', text: message });
    }
  }
  return { commits, failures };
}

async function runsOf(
  dataset: Dataset,
  id: CommitId,
  checkpoint?: Checkpoint,
): Promise<RunReport[]> {
  const runs: RunReport[] = [];
  for (const coq of checkpoint?.runs ?? []) {
    const stored = await dataset.findRun({ ...id, coq }).catch(() => undefined);
    const isWhole = stored && (await lostFilesOf(dataset, stored)).length === 0;
    if (isWhole) runs.push(await reportRun(dataset, stored));
  }
  return runs;
}

function reportOf(
  id: CommitId,
  runs: (RunReport & { replayed?: number; reused?: number })[],
  attempts: Checkpoint['attempts'],
  skipped: boolean,
): CommitReport {
  const total = (count: 'replayed' | 'reused') =>
    runs.reduce((sum, run) => sum + (run[count] ?? 0), 0);
  return {
    ...id,
    built: runs.some(({ status }) => status === 'ok'),
    skipped,
    runs: runs.map(({ coq, status, diagnosis }) => ({ coq, status, diagnosis })),
    attempts,
    replayed: total('replayed'),
    reused: total('reused'),
  };
}
