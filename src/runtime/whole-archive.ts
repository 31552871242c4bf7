const END_OF_ARCHIVE = Buffer.alloc(1024);

/**
 * Passes a tar stream on, and throws if it lacks tar's closing blocks. Readers take an archive that
 * is cut between two members for whole, and the engine puts a late error where the rest should be.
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
  const told = /"error":"(.*)"\}\s*$/.exec(tail.toString())?.[1];
  throw new Error(told ?? 'the archive was cut short');
}
