/** Feeds a file to a prover in pieces, since only Coq can tell where a sentence ends. */
import { skipComments } from '../project/comments.js';
import { type AddedSentence, CoqError, type Excerpt, markCut, type Prover } from './prover.js';

export const SENTENCE_BYTES = 1024;

export interface Window extends Excerpt {
  reachesEnd: boolean;
}

/**
 * Ever larger pieces of a file from `offset`, until one reaches its end. Each is cut after a
 * newline, where a cut cannot turn a part of one sentence into another whole one.
 */
export function* growingWindows(source: Buffer, offset: number, size: number): Generator<Window> {
  for (let end = offset; end < source.length; size = 2 * (end - offset)) {
    end = source.indexOf('\n', offset + size) + 1 || source.length;
    const window = { bytes: source.subarray(offset, end), offset };
    const reachesEnd = end === source.length;
    yield { ...(reachesEnd ? window : markCut(window)), reachesEnd };
  }
}

/** Adds the first sentence from `start`. The offsets that Coq is given are reduced by `shift`. */
export function addOne(
  prover: Prover,
  text: Buffer,
  start: number,
  shift = 0,
): Promise<AddedSentence | undefined> {
  return firstIn(text, start, shift, async (window) => {
    const { sentences, error } = await prover.add(window, 1);
    if (error) throw error;
    return sentences[0];
  });
}

/**
 * Calls `read` on growing windows of `text`. Until a window reaches the end, an error may be caused
 * by the cut alone.
 */
export async function firstIn<T>(
  text: Buffer,
  start: number,
  shift: number,
  read: (window: Excerpt) => Promise<T | undefined>,
): Promise<T | undefined> {
  for (const { bytes, offset, reachesEnd } of growingWindows(text, start, SENTENCE_BYTES)) {
    const found = await read({ bytes, offset: offset - shift }).catch((error: unknown) => {
      if (reachesEnd || !(error instanceof CoqError) || error.fault === 'interrupted') throw error;
    });
    if (found) return found;
  }
  return undefined;
}

/** The first offset from `offset` on that is neither whitespace nor in a closed comment. */
export function startOfCode(bytes: Buffer, offset: number): number {
  for (let size = SENTENCE_BYTES; ; size *= 4) {
    const text = bytes.toString('latin1', offset, offset + size);
    const start = skipComments(text);
    const mayBeCut = start + 1 >= text.length || text.startsWith('(*', start);
    if (!mayBeCut || offset + size >= bytes.length) return offset + start;
  }
}
