import { isUtf8 } from 'node:buffer';
import { createReadStream } from 'node:fs';
import { lstat, readdir, readlink } from 'node:fs/promises';
import path from 'node:path';

import { DATASET_ENTRIES, DATASET_MARKER } from '../files/locations.js';
import { decode } from '../text/encoding.js';
import { blobId } from './blob-id.js';
import { isLeftover } from './leftovers.js';
import { SourceSize } from './source-size.js';
import { SourceTree, type TreeEntry } from './tree.js';

/** Lists a folder as it stands, without writing to it. */
export async function readFolder(root: string): Promise<SourceTree> {
  const entries: TreeEntry[] = [];
  const misnamed: string[] = [];
  const size = new SourceSize();
  const pending = ['.'];
  for (let folder; (folder = pending.pop()) !== undefined;) {
    const names = await readdir(path.join(root, folder), 'buffer');
    // `coqtainer extract .` puts its dataset inside the source.
    const isDataset = names.some((name) => name.toString() === DATASET_MARKER);
    for (const bytes of names) {
      const name = decode(bytes);
      if (isDataset && DATASET_ENTRIES.includes(name)) continue;
      const at = path.posix.join(folder, name);
      if (!isUtf8(bytes)) misnamed.push(at);
      const entry = isUtf8(bytes) ? await describe(root, at, size) : undefined;
      if (entry) entries.push(entry);
      if (entry?.type === 'directory') pending.push(entry.path);
    }
  }
  return new SourceTree(entries, misnamed);
}

/** A tree of this file alone. */
export async function readLoneFile(file: string): Promise<SourceTree> {
  const entry = await describe(path.dirname(file), path.basename(file), new SourceSize());
  return new SourceTree(entry ? [entry] : []);
}

async function describe(
  root: string,
  relative: string,
  size: SourceSize,
): Promise<TreeEntry | undefined> {
  const location = path.join(root, relative);
  const stats = await lstat(location);
  if (isLeftover(relative, stats.isDirectory())) return undefined;
  size.add(stats.size);
  if (stats.isSymbolicLink()) {
    return { type: 'symlink', path: relative, target: await readlink(location) };
  }
  if (stats.isDirectory()) return { type: 'directory', path: relative };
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
