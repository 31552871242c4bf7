import type { GoalGroups } from './records.js';

export function mapGoals<A, B>(groups: GoalGroups<A>, convert: (goal: A) => B): GoalGroups<B> {
  return {
    focused: groups.focused.map(convert),
    background: groups.background.map(convert),
    shelved: groups.shelved.map(convert),
    given_up: groups.given_up.map(convert),
  };
}

export function allGoals<T>({ focused, background, shelved, given_up }: GoalGroups<T>): T[] {
  return [...focused, ...background, ...shelved, ...given_up];
}

/**
 * Flattens Coq's focus stack into document order. The stack has an entry for each focus, innermost
 * first, with the goals before it (in reverse) and after it.
 */
export function inDocumentOrder<T>(stack: [before: T[], after: T[]][]): T[] {
  return stack.reduce<T[]>(
    (inner, [before, after]) => [...before.toReversed(), ...inner, ...after],
    [],
  );
}
