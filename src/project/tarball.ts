import { createReadStream } from 'node:fs';
import type { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { createGunzip } from 'node:zlib';

import { execa } from 'execa';
import tar from 'tar-stream';

import { requireProgram } from '../host/programs.js';

/** A member of an archive. Its content can be read only until the next member is asked for. */
export interface Member {
  header: { name: string; type: string; mode: number; size: number; linkname: string };
  content: () => Promise<AsyncIterable<unknown>>;
}

type Compression = 'gzip' | 'bzip2' | 'xz' | 'zstd';

export async function* membersOfTarball(
  file: string,
  compression: Compression | undefined,
  shownName: string,
): AsyncGenerator<Member> {
  const archive = tar.extract();
  const unpacking = pipeline([...(await decompression(file, compression, shownName)), archive]);
  // A failure here also ends the loop below, or is awaited after it.
  unpacking.catch(() => undefined);
  for await (const member of archive) {
    yield { header: member.header, content: () => Promise.resolve(member) };
    member.resume();
  }
  await unpacking;
}

async function decompression(
  file: string,
  compression: Compression | undefined,
  shownName: string,
): Promise<Readable[]> {
  if (compression === undefined) return [createReadStream(file)];
  if (compression === 'gzip') return [createReadStream(file), createGunzip()];
  const program = await requireProgram(compression, `to unpack ${shownName}`);
  return [execa(program, ['-dc'], { stdin: { file }, buffer: { stdout: false } }).readable()];
}
