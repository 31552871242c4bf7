/** The opam repositories that the user names. The host fetches them, so no image sees a credential. */
import { existsSync } from 'node:fs';
import { mkdir } from 'node:fs/promises';
import path from 'node:path';

import { createScratchFolder } from '../files/scratch-folder.js';
import { CoqtainerError } from '../model/errors.js';
import { readFolder } from '../project/folder.js';
import { cloneAt } from '../project/git.js';
import { isUrl, redactCredentials } from '../project/url.js';
import type { ArchiveMember } from '../runtime/transfer.js';
import { opamNameSchema, type Repository } from './blueprint.js';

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
    const isDropped = location === '' && name !== 'default';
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
    await cloneAt(url, commit, folder, signal);
    const files = (await readFolder(folder)).archiveMembers();
    members.push(files.map((file) => ({ ...file, path: `repositories/${name}/${file.path}` })));
  }
  return members.flat();
}
