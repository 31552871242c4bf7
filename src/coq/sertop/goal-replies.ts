/** Reads the goals in a reply to `Goals` or `EGoals`, leaving their terms as S-expressions. */
import { inDocumentOrder } from '../../model/goal-groups.js';
import type { GoalGroups } from '../../model/records.js';
import { fieldOf, itemAt, itemsOf, type Sexp } from '../../term/sexp.js';
import { readId, ShapeError } from './names.js';

export interface RawGoal {
  id: number;
  /** Oldest first. */
  hypotheses: { names: string[]; body: Sexp | undefined; type: Sexp }[];
  conclusion: Sexp;
}

/** `record` is what `CoqGoal` or `CoqExtGoal` holds. The second name of each field is 8.9's. */
export function readGoals(record: Sexp): GoalGroups<RawGoal> {
  const field = (name: string, oldName: string) =>
    present(fieldOf(record, name) ?? fieldOf(record, oldName));
  const goals = (list: Sexp | undefined) => itemsOf(list).map(readGoal);
  return {
    focused: goals(field('goals', 'fg_goals')),
    background: inDocumentOrder(
      itemsOf(field('stack', 'bg_goals')).map((sides) => [
        goals(itemAt(sides, 0)),
        goals(itemAt(sides, 1)),
      ]),
    ),
    shelved: goals(field('shelf', 'shelved_goals')),
    given_up: goals(field('given_up', 'given_up_goals')),
  };
}

function readGoal(goal: Sexp): RawGoal {
  return {
    id: Number(itemAt(fieldOf(fieldOf(goal, 'info'), 'evar'), 1) ?? fieldOf(goal, 'name')),
    hypotheses: itemsOf(fieldOf(goal, 'hyp'))
      .map((each) => ({
        names: itemsOf(itemAt(each, 0)).map(readId),
        body: itemAt(each, 1, 0),
        type: present(itemAt(each, 2)),
      }))
      .reverse(),
    conclusion: present(fieldOf(goal, 'ty')),
  };
}

function present(sexp: Sexp | undefined): Sexp {
  if (sexp === undefined) throw new ShapeError();
  return sexp;
}
