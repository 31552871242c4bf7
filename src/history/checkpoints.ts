/** Notes that a commit has been through `history`, so that a later call can pass over it. */
import path from 'node:path';

import { z } from 'zod';

import { type Dataset, runName } from '../dataset/dataset.js';
import { readJsonIfWhole, writeJson } from '../dataset/json-files.js';
import { allLimits } from '../host/limits.js';
import type { Manifest } from '../project/manifest/manifest.js';
import { redactCredentials } from '../project/url.js';
import { hashInputs } from '../text/hash.js';
import type { CommitOptions } from './commit-extractor.js';

export const checkpointSchema = z.object({
  /** A hash of what was asked. */
  request: z.string(),
  /** The Coq of each run that was stored. */
  runs: z.array(z.string()),
  attempts: z.array(z.object({ toolchain: z.string(), error: z.string().nullable() })),
  /** A hash of the limits, if one was hit. Under others the commit is done again. */
  limits: z.string().optional(),
});
export type Checkpoint = z.infer<typeof checkpointSchema>;

export interface CommitId {
  project: string;
  commit: string;
}

export function limitsOf(options: CommitOptions): string {
  const { jobs, memory, buildTimeout, sentenceTimeout, replayTimeout } = options;
  return hashInputs([jobs, memory, buildTimeout, sentenceTimeout, replayTimeout, allLimits()]);
}

/** Limits are no part of it, since most commits meet none. */
export function requestOf(options: CommitOptions, manifest: Manifest | undefined): string {
  const { coq = [], allVersions = false, detail = 'full', toolchain = 'auto' } = options;
  const { files, prover, build, from, ocaml, packages, opamRepos } = options;
  const environment = [
    [coq].flat().sort(),
    toolchain,
    from,
    ocaml,
    opamRepos?.map(redactCredentials),
  ];
  const described = manifest?.set('x-split', undefined).fieldsAt();
  return hashInputs([environment, allVersions, detail, files, prover, build, packages, described]);
}

export function findCheckpoint(dataset: Dataset, id: CommitId): Promise<Checkpoint | undefined> {
  return readJsonIfWhole(checkpointFile(dataset, id), checkpointSchema);
}

export function saveCheckpoint(
  dataset: Dataset,
  id: CommitId,
  checkpoint: Checkpoint,
): Promise<void> {
  return writeJson(checkpointFile(dataset, id), checkpoint);
}

function checkpointFile({ folder }: Dataset, id: CommitId): string {
  return path.join(folder, 'history', `${runName({ ...id, coq: 'any' })}.json`);
}
