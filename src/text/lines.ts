const NEWLINE = 0x0a;

/**
 * Splits untrusted output into lines, which are yielded a chunk's worth at a time. A line of more
 * than `longest` bytes is dropped, after `onTooLong` has been shown how it starts.
 */
export async function* splitLines(
  chunks: AsyncIterable<Buffer>,
  longest: number,
  onTooLong: (start: Buffer) => void,
): AsyncGenerator<Buffer[]> {
  let pieces: Buffer[] = [];
  let length = 0;
  for await (let chunk of chunks) {
    const lines: Buffer[] = [];
    for (let end; (end = chunk.indexOf(NEWLINE)) >= 0; chunk = chunk.subarray(end + 1)) {
      const last = chunk.subarray(0, end);
      if (length <= longest) lines.push(length > 0 ? Buffer.concat([...pieces, last]) : last);
      [pieces, length] = [[], 0];
    }
    yield lines;
    if (length > longest) continue;
    pieces.push(chunk);
    length += chunk.length;
    if (length <= longest) continue;
    onTooLong(Buffer.concat(pieces, 64));
    pieces = [];
  }
}
