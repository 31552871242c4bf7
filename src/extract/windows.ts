import { type Excerpt, markCut } from '../coq/prover.js';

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
