/**
 * The other end of `images/tools/probe`, a Coq plugin. No protocol gives all four groups of goals as text
 * or the full names of nested proofs, and sertop 8.20 crashes on goals that hold a projection.
 */
import { z } from 'zod';

import { type Goal, goalGroupsSchema, goalSchema, mapGoals } from '../records.js';
import { CoqError, type ProofState } from './prover.js';

export const PROBE_FOLDER = '/opt/coqtainer/lib';
export const LOAD_PROBE = 'Declare ML Module "coqtainer-probe.plugin".';

const stateSchema = z.object({
  proofs: z.array(z.string()),
  goals: goalGroupsSchema(
    z.object({ id: z.int(), contents: goalSchema.omit({ id: true }).nullable() }),
  ).nullable(),
});

const meaningsSchema = z.array(z.array(z.string()));

export function coqString(text: string): string {
  return `"${text.replaceAll('"', '""')}"`;
}

export function stateCommand({ goals }: { goals: boolean }): string {
  return goals ? 'Coqtainer_goals.' : 'Coqtainer_proofs.';
}

export function locateCommand(names: string[]): string {
  return `Coqtainer_locate ${names.map(coqString).join(' ')}.`;
}

export function readMeanings(reply: string): string[][] {
  return meaningsSchema.parse(JSON.parse(reply));
}

/** Reads one prover's replies, in order: a goal that is as in the last reply comes as a bare id. */
export class StateReader {
  private previous = new Map<number, Goal>();

  read(reply: string): ProofState {
    const state = stateSchema.parse(JSON.parse(reply));
    if (!state.goals) return { proofs: state.proofs, goals: null };

    const current = new Map<number, Goal>();
    const goals = mapGoals(state.goals, ({ id, contents }) => {
      const goal = contents ? { id, ...contents } : this.previous.get(id);
      if (!goal) throw new CoqError(`The probe did not send goal ${id}.`);
      current.set(id, goal);
      return goal;
    });
    this.previous = current;
    return { proofs: state.proofs, goals };
  }
}
