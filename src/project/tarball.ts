import { createReadStream, createWriteStream } from 'node:fs';
import { open } from 'node:fs/promises';
import path, { posix } from 'node:path';
import type { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { createGunzip } from 'node:zlib';

import { execa } from 'execa';
import tar from 'tar-stream';

import { requireProgram } from '../host/programs.js';
import { CoqtainerError, hasErrno, messageOf } from '../model/errors.js';
import { blobId } from './blob-id.js';
import { isLeftover } from './leftovers.js';
import { SourceSize } from './source-size.js';
import { SourceTree, type TreeEntry } from './tree.js';

const MAGIC_NUMBERS = [
  ['gzip', '1f8b'],
  ['bzip2', '425a68'],
  ['xz', 'fd377a585a00'],
  ['zstd', '28b52ffd'],
] as const;

/**
 * Reads a tarball, dropping its top folder if it has one. Contents go into numbered files in
 * `scratch`, so no name in the archive ever becomes a path on the host.
 */
export async function readTarball(
  file: string,
  scratch: string,
  shownName = file,
): Promise<SourceTree> {
  const archive = tar.extract();
  const stages = await decompression(file, shownName);
  const reading = readEntries(archive, scratch);
  try {
    const [entries] = await Promise.all([reading, pipeline([...stages, archive])]);
    return withoutTopFolder(new SourceTree(entries));
  } catch (error) {
    const ours = await reading.catch((each: unknown) => each);
    if (ours instanceof CoqtainerError || hasErrno(ours, 'ENOSPC')) throw ours;
    const cause = messageOf(error).split('\n')[0] ?? '';
    throw new CoqtainerError('bad-source', `${shownName} cannot be read as a tarball: ${cause}`, {
      hint: 'Give a complete .tar, .tar.gz, .tar.bz2, .tar.xz or .tar.zst file, a folder or a Git URL.',
      cause: error,
    });
  }
}

/** Detects the compression from the content, since downloads are often misnamed. */
async function decompression(file: string, shownName: string): Promise<Readable[]> {
  await using handle = await open(file);
  const head = (await handle.read(Buffer.alloc(8), 0, 8, 0)).buffer.toString('hex');
  const [format] = MAGIC_NUMBERS.find(([, magic]) => head.startsWith(magic)) ?? [];
  if (format === undefined) return [createReadStream(file)];
  if (format === 'gzip') return [createReadStream(file), createGunzip()];
  const program = await requireProgram(format, `to unpack ${shownName}`);
  return [execa(program, ['-dc'], { stdin: { file }, buffer: { stdout: false } }).readable()];
}

async function readEntries(archive: tar.Extract, scratch: string): Promise<TreeEntry[]> {
  const entries = new Map<string, TreeEntry>();
  const total = new SourceSize();
  let stored = 0;
  for await (const member of archive) {
    const { name, type, mode, size, linkname } = member.header;
    const at = memberPath(name);
    const original = type === 'link' && entries.get(memberPath(linkname));
    total.add(original && original.type === 'file' ? original.size : size);
    if (at === '.' || isLeftover(at, type === 'directory') || isAppleDouble(at)) {
      member.resume();
    } else if (type === 'file' || type === 'contiguous-file') {
      const location = path.join(scratch, `member-${stored++}`);
      await pipeline(member, createWriteStream(location));
      const id = await blobId(size, createReadStream(location));
      const executable = (mode & 0o100) !== 0;
      entries.set(at, { type: 'file', path: at, executable, size, blobId: id, location });
    } else {
      member.resume();
      if (original) entries.set(at, { ...original, path: at });
      if (type === 'directory') entries.set(at, { type, path: at });
      if (type === 'symlink') entries.set(at, { type, path: at, target: linkname });
    }
  }
  return [...entries.values()];
}

function memberPath(name: string): string {
  if (posix.isAbsolute(name) || name.split('/').includes('..')) {
    throw new Error(`its member ${name} leads outside the archive`);
  }
  return posix.normalize(name).replace(/\/$/, '');
}

/** macOS packs a `._Foo.v` of metadata beside each `Foo.v`. */
function isAppleDouble(at: string): boolean {
  return posix.basename(at).startsWith('._');
}

function withoutTopFolder(tree: SourceTree): SourceTree {
  const top = tree.paths[0]?.split('/')[0];
  const holdsAll = top !== undefined && tree.paths.every((at) => at.startsWith(`${top}/`));
  return holdsAll ? tree.under(top) : tree;
}
