/** Numbers for proof states, for the protocols whose clients expect them. A number never expires. */
import { Refusal } from '../judge/verdict.js';
import type { Origin, ProofState } from './explorer.js';

/** Only the last step is kept, so that a deep search costs no more for each state. */
type Entry<O> = { origin: O } | { parent: number; step: string };

export class StateNumbers<O extends Origin> {
  private readonly entries: Entry<O>[] = [];
  private readonly numbers = new Map<string, number>();

  /** Equal states get the same number, which counts from 1. */
  numberOf({ steps, ...origin }: ProofState<O>): number {
    const first = this.add({ origin: origin as Origin as O });
    return steps.reduce((parent, step) => this.add({ parent, step }), first);
  }

  stateOf(number: number): ProofState<O> {
    const steps: string[] = [];
    for (let entry = this.entries[number - 1]; entry; entry = this.entries[entry.parent - 1]) {
      if ('origin' in entry) return { ...entry.origin, steps: steps.reverse() };
      steps.push(entry.step);
    }
    throw new Refusal(`There is no state ${number}.`);
  }

  private add(entry: Entry<O>): number {
    const key = JSON.stringify(entry);
    const number = this.numbers.get(key) ?? this.entries.push(entry);
    this.numbers.set(key, number);
    return number;
  }
}
