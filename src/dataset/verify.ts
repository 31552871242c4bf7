/**
 * Checks stored data against its hashes, and changes nothing. To fix a damaged file, run the
 * command that made it again.
 */
import { existsSync } from 'node:fs';
import path from 'node:path';

import { readLock } from '../image/lock.js';
import type { TaskContext } from '../model/progress.js';
import { Dataset } from './dataset.js';
import { namesIn, readJsonIfIntact } from './json-files.js';
import { givesRow, RepairStore } from './repair-store.js';
import { hashesIn, type StoredRun, storedRunSchema } from './stored.js';

export interface VerifyOptions extends TaskContext {
  /** The dataset's folder; `dataset` by default. */
  dataset?: string;
}

export interface Damage {
  /** For a missing repair, this is only the prefix of its file's path. */
  path: string;
  problem: 'damaged' | 'missing';
  /** The first run or repair file that needs this one. Null if this is itself such a file. */
  needed_by: string | null;
}

export interface VerifyResult {
  runs: number;
  repairs: number;
  damage: Damage[];
}

/** Checks a dataset's files against their hashes, and lists those that are missing or damaged. */
export async function verify(options: VerifyOptions = {}): Promise<VerifyResult> {
  const { onProgress, signal } = options;
  const dataset = await Dataset.open(options.dataset);
  const damage = new Map<string, Damage>();
  const note = (paths: string[], needed_by: string | null = null) => {
    for (const path of paths.filter((each) => !damage.has(each)))
      damage.set(path, { path, problem: existsSync(path) ? 'damaged' : 'missing', needed_by });
  };

  const runFiles = await expectedRunFiles(dataset);
  for (const [done, file] of runFiles.entries()) {
    signal?.throwIfAborted();
    onProgress?.({ type: 'activity', text: 'Checking runs', done, total: runFiles.length });
    const stored = await readJsonIfIntact(file, storedRunSchema);
    if (stored) note(await damagedFilesOf(dataset, stored), file);
    else note([file]);
  }

  let repairs = 0;
  for await (const { file, repair } of new RepairStore(dataset).scan()) {
    signal?.throwIfAborted();
    if (repair) note(await dataset.objects.findDamaged(hashesIn([repair.old, repair.new])), file);
    else note([file]);
    if (repair && givesRow({ ...repair, isGroup: repair.members !== undefined })) repairs++;
  }
  return { runs: runFiles.length, repairs, damage: [...damage.values()] };
}

/** The files that a run needs and that are damaged or missing. */
export async function damagedFilesOf(
  dataset: Dataset,
  { run, files, libraries = [] }: StoredRun,
): Promise<string[]> {
  const lockFile = dataset.lockFile(run);
  const hasLock = run.image === null || (await readLock(lockFile).catch(() => undefined));
  return [
    ...(hasLock ? [] : [lockFile]),
    ...(await dataset.objects.findDamaged(hashesIn([...files, ...libraries]))),
  ];
}

/**
 * The run files that should exist. A run's origin is written after it and removed before it, so an
 * origin without a run means that the run was lost.
 */
async function expectedRunFiles(dataset: Dataset): Promise<string[]> {
  const origins = await namesIn(path.join(dataset.folder, 'origins'));
  const implied = origins.map((name) => path.join(dataset.folder, 'runs', name));
  return [...new Set([...(await dataset.runFiles()), ...implied])].sort();
}
