/** The data that requires reading every file of a run: its declared names and its statistics. */
import type { Dataset } from '../dataset/dataset.js';
import { openStoredFile } from '../dataset/open-file.js';
import type { StoredRun } from '../dataset/stored.js';
import { hashInputs } from '../text/hash.js';
import type { Declaration } from './data.js';
import { declarationsIn } from './declarations.js';
import { StatisticsBuilder } from './statistics.js';

interface RunIndex {
  names: Declaration[];
  statistics: StatisticsBuilder;
}

const CACHE_SIZE = 256;

/** Caches indexes by the content of a run, so that they survive a reload of the page. */
export class RunIndexes {
  private readonly known = new Map<string, Promise<RunIndex>>();

  readonly of = (dataset: Dataset, stored: StoredRun): Promise<RunIndex> => {
    const key = hashInputs(stored.files);
    const index = this.known.get(key) ?? readIndex(dataset, stored);
    if (this.known.size >= CACHE_SIZE) this.known.clear();
    this.known.set(key, index);
    index.catch(() => this.known.delete(key));
    return index;
  };
}

async function readIndex(dataset: Dataset, { run, files }: StoredRun): Promise<RunIndex> {
  const index: RunIndex = { names: [], statistics: new StatisticsBuilder() };
  for (const stored of files) {
    const opened = await openStoredFile(dataset, run, stored);
    if (!opened) continue;
    index.statistics.add(opened);
    for (const [name, sentence] of declarationsIn(opened, stored.library ?? ''))
      index.names.push([name, stored.file, sentence]);
  }
  return index;
}
