/** Expands a file's stored goals, with the terms and Polish forms that were asked for. */
import { z } from 'zod';

import { goalGroupsSchema, goalSchema, hypothesisSchema } from '../model/records.js';
import type { Extra } from '../model/vocabulary.js';
import { polish, type PolishOptions } from '../term/polish/polish.js';
import { termSchema } from '../term/schema.js';
import { type TermTable, TermTableReader } from '../term/table.js';
import { itemOf } from './item-of.js';
import type { GoalTable } from './stored.js';

const polishSchema = z.string().nullish();
const exportedHypothesisSchema = hypothesisSchema(termSchema).extend({
  polish: polishSchema,
  body_polish: polishSchema,
});
const exportedGoalSchema = goalSchema(exportedHypothesisSchema, termSchema).extend({
  polish: polishSchema,
});
export type ExportedGoal = z.infer<typeof exportedGoalSchema>;

export const exportedGoalsSchema = goalGroupsSchema(exportedGoalSchema).nullable();
export type ExportedGoals = z.infer<typeof exportedGoalsSchema>;

/** The fields that a goal has only if the given extra was requested. */
export const LARGE_GOAL_FIELDS: Record<string, Extra[]> = {
  term: ['terms'],
  body_term: ['terms'],
  polish: ['polish'],
  body_polish: ['polish'],
};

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
