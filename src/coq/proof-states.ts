/** Reads the proof states that `images/tools/shared/goals.ml` writes, for the probe and the recorder. */
import { z } from 'zod';

import { mapGoals } from '../model/goal-groups.js';
import {
  type Goal,
  type GoalGroups,
  goalGroupsSchema,
  goalSchema,
  type Hypothesis,
  hypothesisSchema,
  mapTerms,
} from '../model/records.js';
import type { Node, Term } from '../model/term.js';
import { termTableSchema } from '../term/schema.js';
import { mapNode } from '../term/walk.js';

/** A number stands for a hypothesis that was sent before. */
const sentHypothesisSchema = z.union([z.int(), hypothesisSchema(z.int())]);
/** Null for a goal that is the same as in the last state. */
const contentsSchema = goalSchema(sentHypothesisSchema, z.int()).omit({ id: true }).nullable();

export const sentStateSchema = z.object({
  proofs: z.array(z.string()),
  goals: goalGroupsSchema(z.object({ id: z.int(), contents: contentsSchema })).nullable(),
  nodes: termTableSchema,
});
type SentState = z.infer<typeof sentStateSchema>;

/** What to make of each term, hypothesis and goal, given what was made of its parts. */
export interface GoalMaker<T, H, G> {
  term: (node: Node<T>) => T;
  hypothesis: (hypothesis: Hypothesis<T>) => H;
  goal: (goal: Omit<Goal<T>, 'hypotheses'> & { hypotheses: H[] }) => G;
}

export const PLAIN_GOALS: GoalMaker<Term, Hypothesis, Goal> = {
  term: (node) => node,
  hypothesis: (hypothesis) => hypothesis,
  goal: (goal) => goal,
};

/** Use one reader for each process, since a state refers to what the earlier ones have sent. */
export class ProofStateReader<T, H, G> {
  private readonly terms: T[] = [];
  private readonly hypotheses: H[] = [];
  private previous = new Map<number, G>();

  constructor(private readonly make: GoalMaker<T, H, G>) {}

  /** Call it before `goalsOf`, with the nodes that came with the goals. */
  addTerms(nodes: SentState['nodes']): void {
    for (const node of nodes) this.terms.push(this.make.term(mapNode(node, this.termAt)));
  }

  goalsOf(goals: SentState['goals']): GoalGroups<G> | null {
    if (!goals) return null;

    const current = new Map<number, G>();
    const whole = mapGoals(goals, ({ id, contents }) => {
      const hypotheses = contents?.hypotheses.map(this.hypothesisOf) ?? [];
      const goal = contents
        ? this.make.goal(mapTerms({ id, ...contents, hypotheses }, this.termAt))
        : sentBefore(this.previous.get(id), 'goal', id);
      current.set(id, goal);
      return goal;
    });
    this.previous = current;
    return whole;
  }

  private readonly termAt = (position: number): T =>
    sentBefore(this.terms[position], 'term', position);

  private readonly hypothesisOf = (sent: z.infer<typeof sentHypothesisSchema>): H => {
    if (typeof sent === 'number') return sentBefore(this.hypotheses[sent], 'hypothesis', sent);
    const hypothesis = this.make.hypothesis(mapTerms(sent, this.termAt));
    this.hypotheses.push(hypothesis);
    return hypothesis;
  };
}

function sentBefore<T>(item: T | undefined, what: string, number: number): T {
  if (item === undefined)
    throw new RangeError(`Coq refers to ${what} ${number}, which it never sent.`);
  return item;
}
