import { createReadStream, existsSync } from 'node:fs';
import { lstat, readdir, readlink } from 'node:fs/promises';
import path from 'node:path';

import { DATASET_MARKER } from '../locations.js';
import { blobId } from './blob-id.js';
import { isLeftover } from './leftovers.js';
import { SourceTree, type TreeEntry } from './tree.js';

/** Lists a folder as it stands, without writing to it. */
export async function readFolder(root: string): Promise<SourceTree> {
  const entries: TreeEntry[] = [];
  const pending = ['.'];
  for (let folder; (folder = pending.pop()) !== undefined;) {
    for (const name of await readdir(path.join(root, folder))) {
      const entry = await describe(root, path.posix.join(folder, name));
      if (entry) entries.push(entry);
      if (entry?.type === 'directory') pending.push(entry.path);
    }
  }
  return new SourceTree(entries);
}

async function describe(root: string, relative: string): Promise<TreeEntry | undefined> {
  const location = path.join(root, relative);
  const stats = await lstat(location);
  if (isLeftover(relative, stats.isDirectory())) return undefined;
  if (stats.isSymbolicLink()) {
    return { type: 'symlink', path: relative, target: await readlink(location) };
  }
  if (stats.isDirectory()) {
    // `coqtainer extract .` puts its dataset inside the source.
    const isDataset = existsSync(path.join(location, DATASET_MARKER));
    return isDataset ? undefined : { type: 'directory', path: relative };
  }
  if (!stats.isFile()) return undefined;
  return {
    type: 'file',
    path: relative,
    executable: (stats.mode & 0o100) !== 0,
    size: stats.size,
    blobId: await blobId(stats.size, createReadStream(location)),
    location,
  };
}
