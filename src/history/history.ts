/** Extracts many commits of a project, or of a benchmark's projects. */
import { asProjectFailure, type SelectionOptions } from '../benchmark/report.js';
import { Heartbeat } from '../dataset/activity.js';
import { type CommandContext, commandContext } from '../dataset/context.js';
import type { Dataset } from '../dataset/dataset.js';
import type { Diagnosis } from '../dataset/diagnosis.js';
import { reportRun, type RunReport } from '../dataset/status.js';
import { damagedFilesOf } from '../dataset/verify.js';
import type { ProgressEvent, TaskContext } from '../model/progress.js';
import { itemsInShard, shardProjects } from '../model/shard.js';
import { selectionOptions } from '../options/benchmark.js';
import { HISTORY_OPTIONS, type HistorySettings } from '../options/history.js';
import { type OptionsOf, parseOptions } from '../options/parse.js';
import { Dependencies } from '../project/dependencies.js';
import { listManifestFiles } from '../project/manifest/folder.js';
import {
  type Checkpoint,
  type CommitId,
  findCheckpoint,
  limitsOf,
  requestOf,
  saveCheckpoint,
} from './checkpoints.js';
import { CommitExtractor } from './commit-extractor.js';
import { manifestOverTime } from './manifest-over-time.js';
import { Repository } from './repository.js';
import { selectCommits } from './select-commits.js';

export interface HistoryOptions
  extends Omit<OptionsOf<typeof HISTORY_OPTIONS>, 'coq'>, TaskContext {
  /** Try only these versions. By default, all that a commit allows. */
  coq?: string | string[];
}

export interface CommitReport extends Pick<Checkpoint, 'attempts'> {
  project: string;
  commit: string;
  /** Whether at least one of its runs is `ok`. */
  built: boolean;
  /** Whether it was skipped because an earlier call had extracted it. */
  skipped: boolean;
  runs: { coq: string; status: RunReport['status']; diagnosis: Diagnosis | null }[];
  /** The number of files that were replayed. `reused` counts those whose data already existed. */
  replayed: number;
  reused: number;
}

export interface BenchmarkHistory {
  commits: CommitReport[];
  /** The projects whose history could not be read. */
  failures: { file: string; error: string; hint: string }[];
}

/**
 * Extracts the commits of a Git history, oldest first. A commit that fails is reported in the
 * result; only an error that would affect every commit is thrown.
 */
export async function history(
  source: string,
  options: HistoryOptions = {},
): Promise<CommitReport[]> {
  const settings = parseOptions(HISTORY_OPTIONS, options);
  return extractHistory(source, settings, commandContext(settings, options));
}

export async function extractHistory(
  source: string,
  settings: HistorySettings,
  context: CommandContext,
): Promise<CommitReport[]> {
  await using repository = await Repository.open(source, context);
  const commits = itemsInShard(
    await selectCommits(repository, settings.commits, context),
    settings.shard.shard,
  );
  const manifestAt = await manifestOverTime(repository);
  const project = settings.source.name ?? repository.identity.name;
  const { manifest } = repository.identity;
  await using dependencies = await Dependencies.load(
    settings.build.dependencies,
    manifest,
    context,
  );
  const request = requestOf(settings, manifest, dependencies.projects);
  const limits = limitsOf(settings);

  await context.runtime(); // First, so that a missing engine leaves no empty dataset behind.
  const dataset = await context.dataset();

  await using heartbeat = new Heartbeat(dataset);
  const shown = new Set<string>();
  // Show each message only once, since many would repeat for every commit.
  const onProgress = (event: ProgressEvent) => {
    if (event.type === 'activity') context.onProgress?.(heartbeat.note(event));
    else if (!shown.has(event.text)) context.onProgress?.(event);
    if (event.type !== 'activity') shown.add(event.text);
  };
  const extractor = new CommitExtractor(settings, dependencies.projects, {
    ...context,
    onProgress,
  });

  const reports: CommitReport[] = [];
  for (const commit of commits) {
    context.signal?.throwIfAborted();
    heartbeat.heading = `[${reports.length + 1}/${commits.length}] ${project} ${commit.slice(0, 12)}`;
    const id = { project, commit };
    const checkpoint = await findCheckpoint(dataset, id);
    const earlier = await runsOf(dataset, id, checkpoint);
    const isDone =
      !settings.limits.rebuild &&
      checkpoint?.request === request &&
      (checkpoint.limits ?? limits) === limits &&
      earlier.length === checkpoint.runs.length &&
      (!settings.history.retry || earlier.every(({ status }) => status === 'ok'));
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
    context.onProgress?.({ type: 'info', text: `${heartbeat.heading}: ${outcomes}` });
  }
  return reports;
}

/**
 * Extracts the history of each of a benchmark's projects, up to its pinned commit. A project whose
 * history cannot be read does not stop the others.
 */
export async function benchmarkHistory(
  options: Omit<HistoryOptions, 'name'> & SelectionOptions = {},
): Promise<BenchmarkHistory> {
  const settings = parseOptions({ ...HISTORY_OPTIONS, selection: selectionOptions }, options);
  const context = commandContext(settings, options);
  const { selection } = settings;
  const { commits, failures }: BenchmarkHistory = { commits: [], failures: [] };
  const [files, shard] = shardProjects(
    await listManifestFiles(selection.benchmark, selection.projects),
    selection.shard,
  );
  for (const file of files) {
    try {
      for (const report of await extractHistory(file, { ...settings, shard: { shard } }, context))
        commits.push(report);
    } catch (error) {
      const { message, hint } = asProjectFailure(error, context);
      failures.push({ file, error: message, hint });
      context.onProgress?.({ type: 'warning', text: message });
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
    const isIntact = stored && (await damagedFilesOf(dataset, stored)).length === 0;
    if (isIntact) runs.push(await reportRun(dataset, stored));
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
