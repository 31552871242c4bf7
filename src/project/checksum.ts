/** Checksums as opam writes them: `sha256=...`, `sha512=...`, or `md5=...` with its name optional. */
import { createHash } from 'node:crypto';
import { createReadStream } from 'node:fs';
import { pipeline } from 'node:stream/promises';

import { CoqtainerError } from '../model/errors.js';

export const CHECKSUM = /^(sha256=[0-9a-f]{64}|sha512=[0-9a-f]{128}|(md5=)?[0-9a-f]{32})$/i;

export async function checksumOf(file: string, algorithm = 'sha256'): Promise<string> {
  const hash = createHash(algorithm);
  await pipeline(createReadStream(file), hash);
  return `${algorithm}=${hash.digest('hex')}`;
}

export async function verifyChecksums(
  file: string,
  checksums: string[],
  shownName: string,
): Promise<void> {
  for (const written of checksums) {
    const pinned = (written.includes('=') ? written : `md5=${written}`).toLowerCase();
    const actual = await checksumOf(file, pinned.split('=')[0]);
    if (actual === pinned) continue;
    throw new CoqtainerError('bad-source', `${shownName} has ${actual}, but ${pinned} is pinned.`, {
      hint: 'Get the pinned tarball back, or pin this one with `coqtainer benchmark add SOURCE --update`.',
    });
  }
}
