/** Compares Coq text without regard to its comments and spacing. */
import { distance } from 'fastest-levenshtein';

import { findComments } from '../project/comments.js';

const TOKEN = /"[^"]*"|[\p{L}\p{N}_']+(?:\.[\p{L}_][\p{L}\p{N}_']*)*|\S/gu;
/** Longer texts are truncated, since their edit distance would be slow and add little. */
const TOKENS_COMPARED = 1000;

export function tokensOf(text: string): string[] {
  const cuts = [0, ...findComments(text).flatMap(({ start, end }) => [start, end])];
  return cuts.flatMap((from, i) =>
    i % 2 === 0 ? (text.slice(from, cuts[i + 1]).match(TOKEN) ?? []) : [],
  );
}

/** Equal for two texts that differ only in comments and spacing. */
export function keyOf(text: string): string {
  return tokensOf(text).join(' ');
}

/** From 0 for equal texts to 1 for those with nothing in common. It is a metric. */
export function normalizedDistance(a: string, b: string): number {
  const edits = distance(a, b);
  return edits === 0 ? 0 : (2 * edits) / (a.length + b.length + edits);
}

/** Writes each token as one character, so that an edit distance counts tokens. */
export class Alphabet {
  private readonly letters = new Map<string, string>();

  spell(tokens: string[]): string {
    return tokens
      .slice(0, TOKENS_COMPARED)
      .map((token) => {
        const letter = this.letters.get(token) ?? String.fromCharCode(this.letters.size);
        this.letters.set(token, letter);
        return letter;
      })
      .join('');
  }
}
