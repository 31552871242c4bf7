/** Turns the members of a tarball or a zip file into a tree. */
import { createReadStream, createWriteStream } from 'node:fs';
import { open } from 'node:fs/promises';
import path, { posix } from 'node:path';
import { pipeline } from 'node:stream/promises';

import { CoqtainerError, hasErrno, messageOf } from '../model/errors.js';
import { blobId } from './blob-id.js';
import { isLeftover } from './leftovers.js';
import { SourceSize } from './source-size.js';
import { type Member, membersOfTarball } from './tarball.js';
import { SourceTree, type TreeEntry } from './tree.js';
import { membersOfZip } from './zip.js';

/** The format is told from the content, since downloads are often misnamed. */
const MAGIC_NUMBERS = [
  ['zip', '504b0304'],
  ['gzip', '1f8b'],
  ['bzip2', '425a68'],
  ['xz', 'fd377a585a00'],
  ['zstd', '28b52ffd'],
] as const;

/**
 * Reads an archive, dropping its top folder if it has one. Contents go into numbered files in
 * `scratch`, so no name in the archive ever becomes a path on the host.
 */
export async function readArchive(
  file: string,
  scratch: string,
  shownName = file,
): Promise<SourceTree> {
  const format = await formatOf(file);
  const members = format === 'zip' ? membersOfZip(file) : membersOfTarball(file, format, shownName);
  try {
    return withoutTopFolder(new SourceTree(await readEntries(members, scratch)));
  } catch (error) {
    if (error instanceof CoqtainerError || hasErrno(error, 'ENOSPC')) throw error;
    const kind = format === 'zip' ? 'zip file' : 'tarball';
    const cause = messageOf(error).split('\n')[0] ?? '';
    throw new CoqtainerError('bad-source', `${shownName} cannot be read as a ${kind}: ${cause}`, {
      hint: 'Give a complete .zip, .tar, .tar.gz, .tar.bz2, .tar.xz or .tar.zst file, a .v file, a folder or a Git URL.',
      cause: error,
    });
  }
}

async function formatOf(file: string): Promise<(typeof MAGIC_NUMBERS)[number][0] | undefined> {
  await using handle = await open(file);
  const head = (await handle.read(Buffer.alloc(8), 0, 8, 0)).buffer.toString('hex');
  return MAGIC_NUMBERS.find(([, magic]) => head.startsWith(magic))?.[0];
}

async function readEntries(members: AsyncIterable<Member>, scratch: string): Promise<TreeEntry[]> {
  const entries = new Map<string, TreeEntry>();
  const total = new SourceSize();
  let stored = 0;
  for await (const { header, content } of members) {
    const { name, type, mode, size, linkname } = header;
    const at = memberPath(name);
    const original = type === 'link' && entries.get(memberPath(linkname));
    total.add(original && original.type === 'file' ? original.size : size);
    if (at === '.' || isLeftover(at, type === 'directory') || isAppleMetadata(at)) continue;
    if (type === 'file' || type === 'contiguous-file') {
      const location = path.join(scratch, `member-${stored++}`);
      await pipeline(await content(), createWriteStream(location));
      const id = await blobId(size, createReadStream(location));
      const executable = (mode & 0o100) !== 0;
      entries.set(at, { type: 'file', path: at, executable, size, blobId: id, location });
    }
    if (original) entries.set(at, { ...original, path: at });
    if (type === 'directory') entries.set(at, { type, path: at });
    if (type === 'symlink') entries.set(at, { type, path: at, target: linkname });
  }
  return [...entries.values()];
}

function memberPath(name: string): string {
  if (posix.isAbsolute(name) || name.split('/').includes('..')) {
    throw new Error(`its member ${name} leads outside the archive`);
  }
  return posix.normalize(name).replace(/\/$/, '');
}

/** macOS packs a `._Foo.v` beside each `Foo.v`, or into a folder of its own. */
function isAppleMetadata(at: string): boolean {
  return posix.basename(at).startsWith('._') || /^__MACOSX(\/|$)/.test(at);
}

function withoutTopFolder(tree: SourceTree): SourceTree {
  const top = tree.paths[0]?.split('/')[0];
  const holdsAll = top !== undefined && tree.paths.every((at) => at.startsWith(`${top}/`));
  return holdsAll ? tree.under(top) : tree;
}
