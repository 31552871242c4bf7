/** Expands a file's stored goals, with the terms and Polish forms that were asked for. */
import { polish, type PolishOptions } from '../term/polish/polish.js';
import { type TermTable, TermTableReader } from '../term/table.js';
import { itemOf } from './item-of.js';
import type { GoalTable } from './stored.js';
import type { ExportedGoal } from './tables.js';

export interface GoalExtras {
  nodes: TermTable;
  terms: boolean;
  /** Absent if no Polish is wanted. */
  polish?: PolishOptions;
}

type Position = number | null | undefined;

export function expandGoals(table: GoalTable, extras: GoalExtras): ExportedGoal[] {
  const { at } = new TermTableReader().append(extras.nodes);
  const lines = new Map<number, string>();
  const termAt = (position: Position) => (typeof position === 'number' ? at(position) : null);
  const polishAt = (position: Position) => {
    if (typeof position !== 'number') return null;
    const line = lines.get(position) ?? polish(at(position), extras.polish);
    lines.set(position, line);
    return line;
  };

  const hypotheses = table.hypotheses.map(({ term, body_term, ...text }) => ({
    ...text,
    ...(extras.terms && { term: termAt(term), body_term: termAt(body_term) }),
    ...(extras.polish && { polish: polishAt(term), body_polish: polishAt(body_term) }),
  }));
  return table.goals.map(({ term, ...goal }) => ({
    ...goal,
    hypotheses: goal.hypotheses.map((position) => itemOf(hypotheses, position)),
    ...(extras.terms && { term: termAt(term) }),
    ...(extras.polish && { polish: polishAt(term) }),
  }));
}
