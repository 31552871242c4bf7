/** Where a run's source was and how it was extracted. That differs from host to host, so no row has it. */
import { z } from 'zod';

import type { Dataset } from './dataset.js';
import type { RunId } from './fields.js';
import { readJsonIfIntact, writeJson } from './json-files.js';

const originSchema = z.object({
  /** An absolute path, or a URL without credentials. */
  source: z.string(),
  /** If `source` is a manifest, the URL that the manifest names. */
  upstream: z.string().optional(),
  /** The flags with which `extract` reproduces the run. */
  flags: z.array(z.string()),
});
export type Origin = z.infer<typeof originSchema>;

export function saveOrigin(dataset: Dataset, id: RunId, origin: Origin): Promise<void> {
  return writeJson(dataset.originFile(id), origin);
}

export function findOrigin(dataset: Dataset, id: RunId): Promise<Origin | undefined> {
  return readJsonIfIntact(dataset.originFile(id), originSchema);
}
