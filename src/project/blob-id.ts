import { createHash } from 'node:crypto';

/** Git's id for a content of `size` bytes. */
export async function blobId(
  size: number,
  content: AsyncIterable<Buffer> | Iterable<Buffer>,
): Promise<string> {
  const hash = createHash('sha1').update(`blob ${size}\0`);
  for await (const chunk of content) hash.update(chunk);
  return hash.digest('hex');
}
