/** Marks the words in which two texts differ. */
import { diffArrays } from 'diff';
import type { ComponentChildren } from 'preact';

import { highlight } from './highlight.js';

export type Side = 'old' | 'new';

/** The most words that may differ before two texts are shown as wholly different. */
const MOST_EDITS = 400;
/** A qualified name is one token, and so is an operator such as `->`. Each has the space before it. */
const TOKEN = /\s*(?:[\p{L}\p{N}_']+(?:\.[\p{L}_][\p{L}\p{N}_']*)*|[-+*/\\<>=:~|&!?^]+|\S)/gu;

/** One side's text, with what the other lacks marked. A change of layout alone is none. */
export function marked(text: string, other: string, side: Side): ComponentChildren {
  if (text === other) return highlight(text);
  const [own = [], theirs = []] = [text, other].map((each) => each.match(TOKEN) ?? []);
  const [from, to] = side === 'old' ? [own, theirs] : [theirs, own];
  const words = (tokens: string[]) => tokens.map((token) => token.trimStart());
  const changes = diffArrays(words(from), words(to), { maxEditLength: MOST_EDITS });
  if (!changes) return markLines(text, side);

  let done = 0;
  return changes
    .filter(({ added, removed }) => !(side === 'old' ? added : removed))
    .map(({ count, added, removed }) => {
      const part = own.slice(done, (done += count)).join('');
      return added || removed ? markLines(part, side) : highlight(part);
    });
}

/** Leaves indentation unmarked, which would show as empty bars. */
function markLines(text: string, side: Side): ComponentChildren {
  const Mark = side === 'old' ? 'del' : 'ins';
  const pieces = text.split(/(^\s+|\s*\n\s*)/);
  return pieces.map((piece) => (piece.trim() === '' ? piece : <Mark>{highlight(piece)}</Mark>));
}
