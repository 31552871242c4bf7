import { getLimit, hintToRaise, type Limit, tooLarge } from '../host/limits.js';
import { CoqtainerError } from '../model/errors.js';

/** Every file counts as at least one disk block, so that many empty files also reach the limit. */
const BLOCK_BYTES = 4096;

/** Adds up a source while it is read, so that one too large is refused before it is copied. */
export class SourceSize {
  private room = getLimit('source');

  add(bytes: number): void {
    this.room -= Math.max(bytes, BLOCK_BYTES);
    if (this.room < 0) throw overLimit('The source', 'source');
  }
}

/** For a file that is to be read into memory. */
export function checkFileSize({ path, size }: { path: string; size: number }): void {
  if (size > getLimit('file')) throw overLimit(path, 'file');
}

export function overLimit(what: string, limit: Limit): CoqtainerError {
  return new CoqtainerError('bad-source', tooLarge(what, limit), { hint: hintToRaise(limit) });
}
