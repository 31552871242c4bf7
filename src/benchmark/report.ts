/** Reports each project's outcome, and keeps one project's failure from stopping the others. */
import path from 'node:path';

import type { CheckRecord } from '../dataset/split/check-record.js';
import { CoqtainerError, isHostFault, messageOf } from '../model/errors.js';
import type { TaskContext } from '../model/progress.js';
import { itemsInShard } from '../model/shard.js';
import type { benchmarkOptions, Selection, selectionOptions } from '../options/benchmark.js';
import type { GroupOptions } from '../options/parse.js';
import { listManifestFiles } from '../project/manifest/folder.js';
import { Manifest } from '../project/manifest/manifest.js';
import type { InferredDependency } from '../resolve/approach.js';
import type { ToolchainAttempt } from '../resolve/attempt.js';

export interface BenchmarkOptions extends GroupOptions<typeof benchmarkOptions>, TaskContext {}

export interface SelectionOptions extends GroupOptions<typeof selectionOptions>, TaskContext {}

export interface ProjectReport {
  project: string;
  /** The path of its manifest. */
  file: string;
  status: 'ok' | 'partial' | 'failed' | 'unprepared';
  /** Whether an earlier result was reused, so that nothing was run. */
  skipped: boolean;
  commit: string | null;
  coq: string | null;
  /** The number of files that are `ok`. */
  files: number;
  proofs: number;
  tactics: number;
  /** The dependencies that this check added. */
  inferred: InferredDependency[];
  attempts: ToolchainAttempt[];
  error: string | null;
  failure?: CoqtainerError;
}

/** Wraps an error from a caller's callback, so that it is not reported as a project's failure. */
export class CallbackError extends Error {}

export function reportOf(
  file: string,
  {
    status,
    error,
    run,
    files,
  }: Pick<CheckRecord, 'error' | 'run' | 'files'> & Pick<ProjectReport, 'status'>,
): ProjectReport {
  return {
    project: path.basename(file, '.opam'),
    file,
    status,
    skipped: false,
    commit: run?.commit ?? null,
    coq: run?.coq ?? null,
    files: files.filter(({ ok }) => ok).length,
    proofs: run?.proofs ?? 0,
    tactics: run?.tactics ?? 0,
    inferred: [],
    attempts: [],
    error,
  };
}

export function failedReport(file: string, failure: CoqtainerError): ProjectReport {
  return {
    ...reportOf(file, { status: 'failed', error: failure.message, run: null, files: [] }),
    failure,
  };
}

export async function forEachProject(
  { benchmark, projects, shard }: Selection,
  task: TaskContext,
  visit: (manifest: Manifest) => Promise<ProjectReport>,
): Promise<ProjectReport[]> {
  const reports: ProjectReport[] = [];
  const files = itemsInShard(await listManifestFiles(benchmark, projects), shard);
  for (const file of files) {
    task.signal?.throwIfAborted();
    const report = await Manifest.read(file)
      .then(visit)
      .catch((error: unknown) => failedReport(file, asProjectFailure(error, task)));
    reports.push(report);
    const text = `[${reports.length}/${files.length}] ${report.project}: ${report.error ?? report.status}`;
    task.onProgress?.({ type: 'info', text });
  }
  return reports;
}

/** Converts an error to one project's failure. Rethrows it if it would affect every project. */
export function asProjectFailure(error: unknown, { signal }: TaskContext): CoqtainerError {
  signal?.throwIfAborted();
  if (error instanceof CallbackError) throw error.cause;
  if (isHostFault(error)) throw error;
  if (!(error instanceof CoqtainerError)) {
    const hint =
      'Run `coqtainer extract` on its file with COQTAINER_DEBUG=1, and report what that prints.';
    return new CoqtainerError('bad-benchmark', messageOf(error), { hint, cause: error });
  }
  if (error.code === 'bad-dataset') throw error;
  return error;
}
