/** Records that `history` has processed a commit, so that a later call can skip it. */
import path from 'node:path';

import { z } from 'zod';

import { type Dataset, runName } from '../dataset/dataset.js';
import { readJsonIfIntact, writeJson } from '../dataset/json-files.js';
import { allLimits } from '../host/limits.js';
import { asInstalled } from '../image/plan.js';
import type { CommitSettings } from '../options/history.js';
import type { Manifest } from '../project/manifest/manifest.js';
import type { Project } from '../project/project.js';
import { redactCredentials } from '../project/url.js';
import { toolchainAttemptSchema } from '../resolve/attempt.js';
import { hashInputs } from '../text/hash.js';

const checkpointSchema = z.object({
  /** A hash of the options that the commit was extracted with. */
  request: z.string(),
  /** The Coq version of each stored run. */
  runs: z.array(z.string()),
  attempts: z.array(toolchainAttemptSchema),
  /** A hash of the limits, set if one was hit. The commit is extracted again if they change. */
  limits: z.string().optional(),
});
export type Checkpoint = z.infer<typeof checkpointSchema>;

export interface CommitId {
  project: string;
  commit: string;
}

/**
 * Hashes the limits. The order matches the first release, so that its checkpoints stay valid; newer
 * options go last.
 */
export function limitsOf({ limits, prover, replay }: CommitSettings): string {
  const { jobs, memory, buildTimeout, rebuild, ...later } = limits;
  const released = [
    jobs,
    memory,
    buildTimeout,
    prover.sentenceTimeout,
    replay.replayTimeout,
    allLimits(),
  ];
  return hashInputs([...released, ...Object.entries(later)]);
}

/** Hashes all the other options. Limits are hashed separately, since most commits never hit one. */
export function requestOf(
  settings: CommitSettings,
  manifest: Manifest | undefined,
  dependencies: Project[] = [],
): string {
  const all = {
    ...settings.history,
    ...settings.source,
    ...settings.toolchain,
    ...settings.build,
    ...settings.prover,
    ...settings.replay,
    ...(dependencies.length > 0 && {
      dependencies: dependencies.map((each) => asInstalled(each).digest),
    }),
  };
  const { retry, name, sentenceTimeout, replayTimeout, ...relevant } = all;
  const { coq = [], toolchain, from, ocaml, opamRepos, ...others } = relevant;
  const { allVersions = false, detail, files, prover, build, packages, ...later } = others;

  const environment = [coq.toSorted(), toolchain, from, ocaml, opamRepos?.map(redactCredentials)];
  const described = manifest
    ?.setAll({ 'x-split': undefined, 'x-split-proofs': undefined })
    .fieldsAt();
  const released = [environment, allVersions, detail, files, prover, build, packages, described];
  return hashInputs([...released, ...Object.entries(later)]);
}

export function findCheckpoint(dataset: Dataset, id: CommitId): Promise<Checkpoint | undefined> {
  return readJsonIfIntact(checkpointFile(dataset, id), checkpointSchema);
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
