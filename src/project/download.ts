import { createWriteStream } from 'node:fs';
import path from 'node:path';
import { pipeline } from 'node:stream/promises';

import { getLimit } from '../host/limits.js';
import { CoqtainerError, hasErrno, messageOf } from '../model/errors.js';
import { overLimit } from './source-size.js';
import { redactCredentials } from './url.js';

/** Returns the path of the file, which is in `scratch`. */
export async function download(url: string, scratch: string, signal?: AbortSignal) {
  const file = path.join(scratch, 'download');
  try {
    const response = await fetch(requestFor(new URL(url)), { signal });
    if (!response.ok || !response.body) throw new Error(`the server answered ${response.status}`);
    await pipeline(withinLimit(response.body), createWriteStream(file));
    return file;
  } catch (error) {
    signal?.throwIfAborted();
    if (error instanceof CoqtainerError || hasErrno(error, 'ENOSPC')) throw error;
    // fetch says only "fetch failed", and keeps the reason in its cause.
    const reason = messageOf((error instanceof Error && error.cause) || error);
    const message = redactCredentials(`Could not download ${url}: ${reason}.`);
    throw new CoqtainerError('bad-source', message, {
      hint: 'Check the URL, or download the tarball yourself and give its path.',
    });
  }
}

/** fetch refuses a URL that holds credentials. */
function requestFor(url: URL): Request {
  const login = decodeURIComponent(`${url.username}:${url.password}`);
  const authorization = `Basic ${Buffer.from(login).toString('base64')}`;
  url.username = url.password = '';
  // fetch would decompress a content encoding, but the checksum is of the file as stored.
  const headers = { 'accept-encoding': 'identity', ...(login !== ':' && { authorization }) };
  return new Request(url, { headers });
}

async function* withinLimit(chunks: AsyncIterable<Uint8Array>): AsyncGenerator<Uint8Array> {
  let room = getLimit('source');
  for await (const chunk of chunks) {
    if ((room -= chunk.length) < 0) throw overLimit('The download', 'source');
    yield chunk;
  }
}
