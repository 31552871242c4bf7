/** Diffs that `git apply` takes. */
import { isUtf8 } from 'node:buffer';
import { deflateSync } from 'node:zlib';

import { formatPatch, structuredPatch } from 'diff';

import { blobId } from '../project/blob-id.js';

const BASE_85 =
  '0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz!#$%&()*+-;<=>?@^_`{|}~';
const BYTES_PER_LINE = 52;

/** `path` is relative to the repository's root. */
export async function patchBetween(path: string, from: Buffer, to: Buffer): Promise<string> {
  const [before, after] = [from.toString('latin1'), to.toString('latin1')];
  const patch = {
    ...structuredPatch(`a/${path}`, `b/${path}`, before, after, undefined, undefined, {
      context: 3,
    }),
    isGit: true,
  };
  // The library escapes paths to ASCII, so any non-ASCII bytes come from the file.
  const bytes = Buffer.from(formatPatch(patch), 'latin1');
  if (isUtf8(bytes)) return bytes.toString();

  // JSON cannot hold invalid UTF-8, so use Git's binary patch format.
  const ids = [await blobId(from.length, [from]), await blobId(to.length, [to])];
  const header = formatPatch({ ...patch, hunks: [] });
  return `${header}index ${ids.join('..')}\nGIT binary patch\n${literal(to)}\n${literal(from)}\n`;
}

function literal(content: Buffer): string {
  const packed = deflateSync(content);
  let text = `literal ${content.length}\n`;
  for (let at = 0; at < packed.length; at += BYTES_PER_LINE) {
    const line = packed.subarray(at, at + BYTES_PER_LINE);
    const padded = Buffer.concat([line], Math.ceil(line.length / 4) * 4);
    text += BASE_85.charAt(9 + line.length); // A to z stand for the lengths 1 to 52.
    for (let word = 0; word < padded.length; word += 4) {
      for (let power = 4; power >= 0; power--)
        text += BASE_85.charAt(Math.floor(padded.readUInt32BE(word) / 85 ** power) % 85);
    }
    text += '\n';
  }
  return text;
}
