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

/** Goals out of focus, as Coq keeps them: for each focus, the innermost first, those on either side. */
export function inDocumentOrder<T>(stack: [before: T[], after: T[]][]): T[] {
  return stack.reduce<T[]>(
    (inner, [before, after]) => [...before.toReversed(), ...inner, ...after],
    [],
  );
}
