import { partitionPoint } from '../collections/binary-search.js';
import { decode } from '../text/encoding.js';
import type { Span } from './records.js';

/** A Coq file, addressed by byte offsets as Coq does. */
export class SourceText {
  private readonly lineStarts = [0];

  constructor(readonly bytes: Buffer) {
    for (let at = -1; (at = bytes.indexOf('\n', at + 1)) >= 0;) this.lineStarts.push(at + 1);
  }

  /** Decodes each span by itself, so that one Latin-1 comment does not garble the rest. */
  textOf({ start, end }: Span): string {
    return decode(this.bytes.subarray(start, end));
  }

  /** Undefined if there is no such line. */
  startOfLine(line: number): number | undefined {
    return this.lineStarts[line - 1];
  }

  /** The bytes of a line, or of the character after `column` others in it. Undefined if there is none. */
  spanAt(line: number, column?: number): Span | undefined {
    const start = this.startOfLine(line);
    if (start === undefined) return undefined;
    const end = this.startOfLine(line + 1) ?? this.bytes.length;
    if (column === undefined) return { start, end };
    const text = this.textOf({ start, end });
    const before = Array.from(text).slice(0, column).join('');
    const offset =
      start + (text.length === end - start ? before.length : Buffer.byteLength(before));
    return offset < end ? { start: offset, end: offset + 1 } : undefined;
  }

  /** Counts from 1. */
  lineAt(offset: number): number {
    return partitionPoint(this.lineStarts, (start) => start <= offset);
  }
}
