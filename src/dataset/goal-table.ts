import type { GoalMaker } from '../coq/proof-states.js';
import { type Goal, type Hypothesis, mapTerms } from '../model/records.js';
import type { Term } from '../model/term.js';
import { TermTableBuilder } from '../term/table.js';
import type { GoalTable } from './stored.js';

/** Interns a file's goals, hypotheses and terms, giving each distinct one a position in a table. */
export class GoalTableBuilder {
  readonly table: GoalTable = { hypotheses: [], goals: [] };
  readonly terms = new TermTableBuilder();
  private readonly positions = new Map<string, number>();
  private readonly seen = new WeakMap<Goal | Hypothesis, number>();

  /** For goals that arrive as tables, and so need never be built as trees. */
  readonly maker: GoalMaker<number, number, number> = {
    term: (node) => this.terms.intern(node),
    hypothesis: (hypothesis) => this.intern(this.table.hypotheses, hypothesis),
    goal: (goal) => this.intern(this.table.goals, goal),
  };

  readonly add = (goal: Goal): number =>
    this.once(goal, () => {
      const hypotheses = goal.hypotheses.map(this.addHypothesis);
      return this.maker.goal(mapTerms({ ...goal, hypotheses }, this.addTerm));
    });

  private readonly addTerm = (term: Term): number => this.terms.add(term);

  private readonly addHypothesis = (hypothesis: Hypothesis): number =>
    this.once(hypothesis, () => this.maker.hypothesis(mapTerms(hypothesis, this.addTerm)));

  private once(item: Goal | Hypothesis, place: () => number): number {
    let position = this.seen.get(item);
    if (position === undefined) this.seen.set(item, (position = place()));
    return position;
  }

  private intern<T>(list: T[], item: T): number {
    const key = JSON.stringify(item);
    let position = this.positions.get(key);
    if (position === undefined) this.positions.set(key, (position = list.push(item) - 1));
    return position;
  }
}
