/**
 * Which opam repositories an image has. The host fetches those that the user names, so that no
 * image sees a credential.
 */
import { existsSync } from 'node:fs';
import { mkdir } from 'node:fs/promises';
import path from 'node:path';

import { createScratchFolder } from '../files/scratch-folder.js';
import { CoqtainerError } from '../model/errors.js';
import { readFolder } from '../project/folder.js';
import { cloneAt } from '../project/git.js';
import { isUrl, redactCredentials } from '../project/url.js';
import { type ArchiveMember, textMember } from '../runtime/transfer.js';
import { opamNameSchema, repositoriesOf, type Repository } from './blueprint.js';
import { listToolchains, seriesOf } from './toolchains.js';

export const MAIN = 'default';
/** The releases that opam's main repository has dropped. */
export const ARCHIVED = 'default-archive';
const RELEASED = 'coq-released';
const DEVELOPMENT = 'coq-extra-dev';

/** Whether it is one that coqtainer pins, at whichever commit. */
export function isPublic({ url }: Repository): boolean {
  return listToolchains()
    .flatMap(repositoriesOf)
    .some((pinned) => pinned.url === url);
}

export function pinnedFor(coq: string): Repository[] {
  return listToolchains()
    .filter((each) => seriesOf(each.coq) === seriesOf(coq))
    .flatMap(repositoriesOf);
}

/** The user's own image has its repositories, and lacks only the development versions. */
export function developmentFor(coq: string): Repository[] {
  return pinnedFor(coq).flatMap((each) =>
    each.name === RELEASED ? { ...each, name: DEVELOPMENT } : [],
  );
}

/** The pinned repositories, with the user's settings and what the project needs beyond them. */
export async function chooseRepositories(
  pinned: Repository[],
  settings: string[],
  needsDevelopment: boolean,
  signal?: AbortSignal,
): Promise<Repository[]> {
  const chosen = await overrideRepositories(pinned, settings, signal);
  const isNamed = (name: string) => settings.some((each) => each.startsWith(`${name}=`));
  // A user who replaces the main repository with a copy may be unable to reach a public host.
  const keepsArchive =
    isNamed(ARCHIVED) || chosen.some((each) => each.name === MAIN && isPublic(each));
  return chosen.flatMap((each) => {
    if (each.name === ARCHIVED && !keepsArchive) return [];
    // The Coq archive has both, as two folders.
    const hasTwin = each.name === RELEASED && needsDevelopment && !isNamed(DEVELOPMENT);
    return hasTwin ? [{ ...each, name: DEVELOPMENT }, each] : each;
  });
}

/** The names of the usual repositories that are not among these. */
export function droppedFrom(repositories: Repository[]): string[] {
  return [MAIN, RELEASED].filter((name) => !repositories.some((each) => each.name === name));
}

/** Applies `NAME=URL[#COMMIT]` settings: each replaces the repository of that name, or adds one. */
export async function overrideRepositories(
  defaults: Repository[],
  settings: string[],
  signal?: AbortSignal,
): Promise<Repository[]> {
  const repositories = new Map(defaults.map((repository) => [repository.name, repository]));
  for (const setting of settings) {
    const [, name = '', location = '', revision] =
      /^([^=]*)=(?:git\+)?([^#]*)(?:#(.+))?$/.exec(setting) ?? [];
    const isDropped = location === '';
    if (
      !opamNameSchema.safeParse(name).success ||
      !(isDropped || isUrl(location) || existsSync(location))
    ) {
      throw new CoqtainerError('usage', `--opam-repo cannot use "${redactCredentials(setting)}".`, {
        hint: 'Give NAME=URL[#COMMIT], where URL is that of a Git repository, or NAME= to drop one.',
      });
    }
    const url = isUrl(location) ? location : path.resolve(location);
    if (isDropped) repositories.delete(name);
    else repositories.set(name, { name, url, commit: await pin(url, revision, signal), own: true });
  }
  return [...repositories.values()];
}

/** A full commit needs no look-up, so an image that is there already can be used offline. */
async function pin(
  url: string,
  revision: string | undefined,
  signal?: AbortSignal,
): Promise<string> {
  if (revision !== undefined && /^[0-9a-f]{40}$/.test(revision)) return revision;
  await using scratch = await createScratchFolder();
  return (await cloneAt(url, revision, scratch.path, signal)).id;
}

/** The repositories' files as part of a build context. They point into `scratch`. */
export async function fetchRepositories(
  repositories: Repository[],
  scratch: string,
  signal?: AbortSignal,
): Promise<ArchiveMember[]> {
  const members: ArchiveMember[][] = [];
  for (const { name, url, commit } of repositories) {
    const folder = path.join(scratch, name);
    await mkdir(folder);
    const { date } = await cloneAt(url, commit, folder, signal);
    const files = [...(await readFolder(folder)).archiveMembers(), textMember('.date', date)];
    members.push(files.map((file) => ({ ...file, path: `repositories/${name}/${file.path}` })));
  }
  return members.flat();
}
