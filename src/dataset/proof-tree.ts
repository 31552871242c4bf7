/** Tells which step made the goal that each step works on. */
import { allGoals, mapGoals } from '../model/goal-groups.js';
import type { GoalGroups } from '../model/records.js';
import { itemOf } from './item-of.js';
import type { FileRecords } from './stored.js';

export const ROLES = ['tactic', 'structure'] as const;
export type Role = (typeof ROLES)[number];

/** Goals by their ids. Null if they are not known. */
type GoalIds = GoalGroups<number> | null;

export interface Move {
  role: Role;
  before: GoalIds;
  after: GoalIds;
  /** The goals of `after` with the ids by which later moves know them, if those are others. */
  renumbered?: GoalIds;
}

type Records = Pick<FileRecords, 'sentences' | 'goalTable'>;

export function roleOf({ kind }: Pick<FileRecords['sentences'][number], 'kind'>): Role {
  return (kind ?? 'VernacExtend') === 'VernacExtend' ? 'tactic' : 'structure';
}

export function idsOf({ goalTable }: Records, positions: GoalGroups<number> | null): GoalIds {
  return positions && mapGoals(positions, (position) => itemOf(goalTable.goals, position).id);
}

/** The move of the sentence at `position`, which is a step. */
export function moveAt(records: Records, position: number): Move {
  const [previous, sentence] = [
    itemOf(records.sentences, position - 1),
    itemOf(records.sentences, position),
  ];
  return {
    role: roleOf(sentence),
    before: idsOf(records, previous.goals),
    after: idsOf(records, sentence.goals),
  };
}

/** For each move, the position of its parent. Null stands for the statement, or for no goal. */
export function parentsOf(moves: Move[]): (number | null)[] {
  const makers = new Map<number | undefined, number>();
  return moves.map(({ role, before, after, renumbered }, position) => {
    if (!before || !after) return null;
    const [had, has] = [new Set(allGoals(before)), new Set(allGoals(after))];
    // With a selector, the goal that a tactic has replaced is not the first.
    const replaced = before.focused.find((id) => !has.has(id));
    const goal = role === 'structure' ? after.focused[0] : (replaced ?? before.focused[0]);
    const parent = makers.get(goal) ?? null;

    for (const id of has) if (!had.has(id)) makers.set(id, position);
    const inherited = [...has].map((id) => makers.get(id));
    for (const [i, id] of (renumbered ? allGoals(renumbered) : []).entries()) {
      const maker = inherited[i];
      if (maker === undefined) makers.delete(id);
      else makers.set(id, maker);
    }
    return parent;
  });
}
