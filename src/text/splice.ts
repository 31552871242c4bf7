export interface Edit {
  start: number;
  end: number;
  text: Buffer;
}

/** Puts each edit's text in the place of its bytes. The edits are in order and do not overlap. */
export function splice(bytes: Buffer, edits: Edit[]): Buffer {
  const pieces = edits.flatMap(({ start, text }, i) => [
    bytes.subarray(edits[i - 1]?.end ?? 0, start),
    text,
  ]);
  return Buffer.concat([...pieces, bytes.subarray(edits.at(-1)?.end ?? 0)]);
}
