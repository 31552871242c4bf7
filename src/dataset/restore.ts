import { readFile } from 'node:fs/promises';
import path from 'node:path';

import { writeAtomically } from '../files/atomic-write.js';
import { CoqtainerError } from '../model/errors.js';
import { sha256 } from '../text/hash.js';
import { Dataset, type DatasetQuery } from './dataset.js';
import { noSuchRun } from './export.js';
import type { StoredRun } from './stored.js';

export interface RestoreOptions extends DatasetQuery {
  /** Overwrite existing files that have different content. */
  force?: boolean;
}

/** Writes one run's `.v` files into `folder`, byte for byte, and returns their names. */
export async function restore(folder: string, options: RestoreOptions = {}): Promise<string[]> {
  const dataset = await Dataset.open(options.dataset);
  const { files } = await onlyRun(dataset, options);
  const sources = files.flatMap(({ file, objects: { source } }) =>
    source ? { file, source, target: path.join(folder, file) } : [],
  );

  for (const { source, target } of options.force ? [] : sources) {
    const present = await readFile(target).catch(() => undefined);
    if (present && sha256(present) !== source) {
      throw new CoqtainerError('usage', `${target} already exists with different content.`, {
        hint: 'Restore into an empty folder, or replace such files with --force.',
      });
    }
  }
  for (const { source, target } of sources) {
    await writeAtomically(target, await dataset.objects.get(source));
  }
  return sources.map(({ file }) => file);
}

async function onlyRun(dataset: Dataset, query: DatasetQuery): Promise<StoredRun> {
  let found: StoredRun | undefined;
  for await (const stored of dataset.runs(query)) {
    if (found) {
      throw new CoqtainerError('usage', `More than one run in ${dataset.folder} matches.`, {
        hint: '`coqtainer status` lists the runs; choose one with --project, --commit and --coq.',
      });
    }
    found = stored;
  }
  if (!found) throw noSuchRun(dataset);
  return found;
}
