import path from 'node:path';

import { Dataset, type DatasetQuery } from './dataset.js';
import { diagnose, type Diagnosis } from './diagnosis.js';
import { namesIn } from './json-files.js';
import { findOrigin } from './origin.js';
import type { StoredFile, StoredRun } from './stored.js';
import type { Row } from './tables/registry.js';

export type FileNote = Pick<
  StoredFile,
  'file' | 'status' | 'reason' | 'reason_code' | 'error' | 'warnings'
>;

/** A run, with an account of every file in it. */
export interface RunReport extends Row<'runs'> {
  files_by_status: Record<StoredFile['status'], number>;
  /** The files that are not `ok`, or that have warnings. */
  notes: FileNote[];
  logs: string[];
  /** The file that `--lock` takes. Null if the run had no image. */
  lock: string | null;
  /** Null if the run is `ok`. */
  diagnosis: Diagnosis | null;
}

/** Reports the outcome of each matching run in the dataset, with its failures and logs. */
export async function status(query: DatasetQuery = {}): Promise<RunReport[]> {
  const dataset = await Dataset.open(query.dataset);
  const reports: RunReport[] = [];
  for await (const stored of dataset.runs(query)) reports.push(await reportRun(dataset, stored));
  return reports;
}

export async function reportRun(dataset: Dataset, { run, files }: StoredRun): Promise<RunReport> {
  const counts = { ok: 0, partial: 0, failed: 0, blocked: 0, 'not-built': 0 };
  for (const file of files) counts[file.status]++;
  const notes = files
    .filter((file) => file.status !== 'ok' || file.warnings.length > 0)
    .map(({ file, status, reason, reason_code, error, warnings }) => ({
      file,
      status,
      reason,
      reason_code,
      error,
      warnings,
    }));

  const folder = dataset.logFolder(run);
  const logs = (await namesIn(folder)).map((name) => path.join(folder, name));
  return {
    ...run,
    files_by_status: counts,
    notes,
    logs,
    lock: run.image && dataset.lockFile(run),
    diagnosis: diagnose({ run, files }, logs, await findOrigin(dataset, run)),
  };
}
