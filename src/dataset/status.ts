import { existsSync } from 'node:fs';
import { readdir } from 'node:fs/promises';
import path from 'node:path';

import { Dataset, type DatasetQuery } from './dataset.js';
import type { StoredFile, StoredRun } from './stored.js';
import type { Row } from './tables.js';

export type FileNote = Pick<StoredFile, 'file' | 'status' | 'reason' | 'error' | 'warnings'>;

/** A run, with an account of every file in it. */
export interface RunReport extends Row<'runs'> {
  files_by_status: Record<StoredFile['status'], number>;
  /** The files that are not `ok`, or that have warnings. */
  notes: FileNote[];
  logs: string[];
  /** The file that `--lock` takes. Null if the run had no image. */
  lock: string | null;
}

export async function status(query: DatasetQuery = {}): Promise<RunReport[]> {
  const dataset = await Dataset.open(query.dataset);
  const reports: RunReport[] = [];
  for await (const stored of dataset.runs(query)) reports.push(await reportRun(dataset, stored));
  return reports;
}

export async function reportRun(dataset: Dataset, { run, files }: StoredRun): Promise<RunReport> {
  const counts = { ok: 0, failed: 0, blocked: 0, 'not-built': 0 };
  for (const file of files) counts[file.status]++;
  const notes = files
    .filter((file) => file.status !== 'ok' || file.warnings.length > 0)
    .map(({ file, status, reason, error, warnings }) => ({
      file,
      status,
      reason,
      error,
      warnings,
    }));

  const folder = dataset.logFolder(run);
  const names = existsSync(folder) ? await readdir(folder) : [];
  const logs = names.sort().map((name) => path.join(folder, name));
  return { ...run, files_by_status: counts, notes, logs, lock: run.image && dataset.lockFile(run) };
}
