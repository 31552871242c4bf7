const END_OF_ARCHIVE = Buffer.alloc(1024);

/**
 * Passes a tar stream through, and throws if tar's closing blocks are missing. Tar readers accept
 * an archive that is truncated between two members, and the engine reports a late error by writing
 * it in place of the remaining data.
 */
export async function* wholeArchive(
  chunks: AsyncIterable<Buffer | string>,
): AsyncGenerator<Buffer> {
  let tail = Buffer.alloc(0);
  for await (const chunk of chunks) {
    const bytes = Buffer.from(chunk);
    tail = Buffer.concat([tail, bytes.subarray(-END_OF_ARCHIVE.length)]);
    tail = tail.subarray(-END_OF_ARCHIVE.length);
    yield bytes;
  }
  if (tail.equals(END_OF_ARCHIVE)) return;
  const engineError = /"error":"(.*)"\}\s*$/.exec(tail.toString())?.[1];
  throw new Error(engineError ?? 'the archive was cut short');
}
