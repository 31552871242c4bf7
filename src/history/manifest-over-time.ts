/**
 * A manifest is written for one commit. Fields that were only copied from that commit's files
 * should not apply to other commits.
 */
import { isDeepStrictEqual } from 'node:util';

import {
  blankManifest,
  BUILD_FIELDS,
  DEPENDENCY_FIELDS,
  draftFrom,
  withBuild,
} from '../benchmark/draft/draft.js';
import { CoqtainerError } from '../model/errors.js';
import type { Manifest } from '../project/manifest/manifest.js';
import { readProject } from '../project/project.js';
import type { Repository } from './repository.js';

/** Returns a function that gives each commit's manifest, if the source has one. */
export async function manifestOverTime(
  repository: Repository,
): Promise<(commit: string) => Manifest | undefined> {
  const { manifest } = repository.identity;
  if (!manifest) return () => undefined;
  const pinned = await repository.resolve(repository.pinned);
  const copied = await copiedFields(repository, manifest, pinned).catch((error: unknown) => {
    // If the pinned commit cannot be read, no field can have been copied from it.
    if (error instanceof CoqtainerError) return [];
    throw error;
  });
  const general = manifest.setAll(Object.fromEntries(copied.map((field) => [field, undefined])));
  return (commit) => (commit === pinned ? manifest : general);
}

async function copiedFields(
  repository: Repository,
  manifest: Manifest,
  commit: string,
): Promise<string[]> {
  const identity = { ...repository.identity, manifest: undefined };
  const project = await readProject(await repository.checkOut(commit), identity, {});
  const { 'x-coq': coq = '', 'x-ocaml': ocaml = '' } = manifest.settingsAt();
  const fresh = await draftFrom(project, blankManifest(manifest.file), true);
  const draft = await withBuild(project, fresh, { commit, coq, ocaml }, { coq, ocaml });
  const isCopied = (field: string) =>
    isDeepStrictEqual(manifest.lookup(field), draft.lookup(field));
  return [BUILD_FIELDS, DEPENDENCY_FIELDS].filter((fields) => fields.every(isCopied)).flat();
}
