import { existsSync } from 'node:fs';
import { stat } from 'node:fs/promises';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';

import { DATASET_MARKER } from '../files/locations.js';
import type { TaskContext } from '../model/progress.js';
import { DEFAULT_DATASET } from '../model/vocabulary.js';
import { readActivities } from './activity.js';
import { Dataset, type DatasetQuery, matches } from './dataset.js';
import { readJsonIfIntact } from './json-files.js';
import { reportRun, type RunReport } from './status.js';
import { storedRunSchema } from './stored.js';

const POLL_MS = 500;

/**
 * Yields the existing runs, and then each run as it is stored, until `signal` is aborted. Work
 * under way is reported through `onProgress`. The dataset need not exist yet.
 */
export async function* watchStatus(
  options: DatasetQuery & TaskContext = {},
): AsyncGenerator<RunReport> {
  const { dataset: folder = DEFAULT_DATASET, onProgress, signal } = options;
  const seen = new Map<string, number>();
  let shown = '';
  while (!signal?.aborted) {
    const dataset = existsSync(path.join(folder, DATASET_MARKER)) && (await Dataset.open(folder));
    for (const file of dataset ? await dataset.runFiles() : []) {
      const changed = (await stat(file).catch(() => undefined))?.mtimeMs;
      if (changed === undefined || seen.get(file) === changed) continue;
      seen.set(file, changed);
      shown = '';
      const stored = await readJsonIfIntact(file, storedRunSchema);
      if (dataset && stored && matches(stored.run, options)) yield await reportRun(dataset, stored);
    }
    const text = dataset
      ? (await readActivities(dataset)).join('; ') || 'Waiting for more runs'
      : `Waiting for a dataset in ${folder}`;
    if (text !== shown) onProgress?.({ type: 'activity', text: (shown = text) });
    await sleep(POLL_MS, undefined, { signal }).catch(() => undefined);
  }
}
