/** Turns what the user named, a folder, an archive, a file or a URL, into a tree of files. */
import { existsSync } from 'node:fs';
import { realpath, stat } from 'node:fs/promises';
import path from 'node:path';

import { CoqtainerError, hasErrno, messageOf } from '../model/errors.js';
import type { TaskContext } from '../model/progress.js';
import { readArchive } from './archive.js';
import { checksumOf, verifyChecksums } from './checksum.js';
import { download } from './download.js';
import { readFolder, readLoneFile } from './folder.js';
import {
  cloneAt,
  type Commit,
  gitIn,
  isBareRepository,
  resolveCommit,
  workTreeRoot,
} from './git.js';
import type { SourceTree } from './tree.js';
import { isArchiveUrl, isUrl, redactCredentials } from './url.js';
import { commitOfFolder } from './work-tree.js';

export interface FetchedSource {
  tree: SourceTree;
  commit: Commit | null;
  /** The checksum, as `sha256=...`, if the source is a tarball. */
  checksum?: string;
}

export interface FetchOptions extends TaskContext {
  /** A commit, branch or tag, for a Git URL or a folder in a repository. */
  commit?: string;
}

interface PinnedFetch extends FetchOptions {
  /** The checksums that a tarball must match. */
  checksums?: string[];
}

/** The tree may point into `scratch`, which must outlive it. */
export async function fetchSource(
  source: string,
  scratch: string,
  options: PinnedFetch,
): Promise<FetchedSource> {
  options.onProgress?.({ type: 'activity', text: `Reading ${redactCredentials(source)}` });
  try {
    if (isArchiveUrl(source) || (options.checksums?.length && /^https?:/.test(source))) {
      refuseCommit(source, options);
      const file = await download(source, scratch, options.signal);
      return await fromArchive(file, source, scratch, options);
    }
    if (isUrl(source)) return await fromRepository(source, '', scratch, options);
    if (existsSync(source)) return await fromPath(await realpath(source), scratch, options);
    throw new CoqtainerError('bad-source', `${source} does not exist.`, {
      hint: 'Give a folder, a .v file, a tarball, a zip file or a Git URL.',
    });
  } catch (error) {
    if (!hasErrno(error, 'EACCES')) throw error;
    throw new CoqtainerError('bad-source', `Could not read ${source}: ${messageOf(error)}`, {
      hint: 'Make it readable, or move it out of the project.',
    });
  }
}

async function fromPath(
  location: string,
  scratch: string,
  options: PinnedFetch,
): Promise<FetchedSource> {
  if (!(await stat(location)).isDirectory()) {
    if (location.endsWith('.bundle')) return fromRepository(location, '', scratch, options);
    refuseCommit(location, options);
    if (location.endsWith('.v')) return { tree: await readLoneFile(location), commit: null };
    return fromArchive(location, location, scratch, options);
  }
  if (isBareRepository(location)) return fromRepository(location, '', scratch, options);

  const root = options.commit !== undefined && workTreeRoot(location);
  if (root) {
    // In a clone, a name such as origin/main would mean something else.
    const commit = (await resolveCommit(gitIn(root), options.commit ?? '')) ?? options.commit;
    return fromRepository(root, path.relative(root, location), scratch, { ...options, commit });
  }
  refuseCommit(location, options);
  const tree = await readFolder(location);
  return { tree, commit: await commitOfFolder(location, tree) };
}

async function fromArchive(
  file: string,
  source: string,
  scratch: string,
  { checksums = [] }: PinnedFetch,
): Promise<FetchedSource> {
  const name = redactCredentials(source);
  await verifyChecksums(file, checksums, name);
  return {
    tree: await readArchive(file, scratch, name),
    commit: null,
    checksum: await checksumOf(file),
  };
}

async function fromRepository(
  url: string,
  subfolder: string,
  scratch: string,
  options: FetchOptions,
): Promise<FetchedSource> {
  const commit = await cloneAt(url, options.commit, scratch, options.signal);
  const tree = await readFolder(scratch);
  return { tree: tree.under(subfolder.split(path.sep).join('/') || '.'), commit };
}

function refuseCommit(source: string, { commit }: FetchOptions): void {
  if (commit === undefined) return;
  const message = `${redactCredentials(source)} is no Git repository, so it has no commit "${commit}".`;
  throw new CoqtainerError('unknown-commit', message, { hint: 'Leave out --commit.' });
}
