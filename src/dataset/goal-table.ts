import type { Goal } from '../records.js';
import type { GoalTable } from './stored.js';

/** Gives each distinct goal and hypothesis of a file one position. */
export class GoalTableBuilder {
  readonly table: GoalTable = { hypotheses: [], goals: [] };
  private readonly positions = new Map<string, number>();
  private readonly seen = new WeakMap<Goal, number>();

  readonly add = (goal: Goal): number => {
    let position = this.seen.get(goal);
    if (position === undefined) {
      const hypotheses = goal.hypotheses.map((each) => this.intern(this.table.hypotheses, each));
      position = this.intern(this.table.goals, { ...goal, hypotheses });
      this.seen.set(goal, position);
    }
    return position;
  };

  private intern<T>(list: T[], item: T): number {
    const key = JSON.stringify(item);
    let position = this.positions.get(key);
    if (position === undefined) this.positions.set(key, (position = list.push(item) - 1));
    return position;
  }
}

export function expandGoals({ hypotheses, goals }: GoalTable): Goal[] {
  return goals.map((goal) => ({
    ...goal,
    hypotheses: goal.hypotheses.map((position) => itemOf(hypotheses, position)),
  }));
}

/** Follows a stored position, which is in range unless the records were written wrongly. */
export function itemOf<T>(list: T[], position: number): T {
  const item = list[position];
  if (item === undefined) throw new RangeError(`The records have no item ${position}.`);
  return item;
}
