import { closest, distance } from 'fastest-levenshtein';

const MAX_EDIT_DISTANCE = 3;

/** Returns `Did you mean "x"? `, or an empty string if no known word is close. */
export function didYouMean(word: string, known: readonly string[]): string {
  if (known.length === 0) return '';
  const typed = word.toLowerCase();
  const near = closest(typed, known);
  const isNear = distance(typed, near) <= Math.min(MAX_EDIT_DISTANCE, near.length / 2);
  const meant =
    known.find((each) => each.split(' ').includes(typed)) ?? (isNear ? near : undefined);
  return meant === undefined ? '' : `Did you mean "${meant}"? `;
}
