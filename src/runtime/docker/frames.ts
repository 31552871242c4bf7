const HEADER_BYTES = 8;
const STDOUT = 1;

export interface OutputPiece {
  stream: 'stdout' | 'stderr';
  bytes: Buffer;
}

/**
 * Splits the stream in which Docker interleaves stdout and stderr. dockerode's own reader ignores
 * back-pressure and never ends its outputs.
 */
export async function* demultiplex(chunks: AsyncIterable<Buffer>): AsyncGenerator<OutputPiece> {
  let header: Buffer = Buffer.alloc(0);
  let stream: OutputPiece['stream'] = 'stdout';
  let remaining = 0;

  for await (let chunk of chunks) {
    while (chunk.length > 0) {
      const taken = chunk.subarray(0, remaining || HEADER_BYTES - header.length);
      chunk = chunk.subarray(taken.length);
      if (remaining > 0) {
        remaining -= taken.length;
        yield { stream, bytes: taken };
        continue;
      }
      header = Buffer.concat([header, taken]);
      if (header.length === HEADER_BYTES) {
        stream = header[0] === STDOUT ? 'stdout' : 'stderr';
        remaining = header.readUInt32BE(4);
        header = Buffer.alloc(0);
      }
    }
  }
}
