/** Inspects a prover that has no probe, with what its protocol and Coq's own commands tell. */
import type { Goals } from '../records.js';
import type { GoalDetail, Inspector, ProofState, Query, StateId } from './prover.js';
import { Scopes } from './scopes.js';

/** What only the protocol can say. Both answer for the tip, which `state` must be. */
export interface ProtocolView {
  /** Their short names, innermost first. */
  openProofs(state: StateId): Promise<string[]>;
  goals(state: StateId, detail: Exclude<GoalDetail, 'none'>): Promise<Goals | null>;
}

const LOCATED = /^(?:Constant|Inductive|Constructor|Notation|Abbreviation)\s+(\S+)/gm;

export class Unaided implements Inspector {
  private readonly scopes = new Map<StateId, Scopes>();

  constructor(
    private readonly library: string,
    private readonly query: Query,
    private readonly view: ProtocolView,
  ) {}

  noteSentence(text: string, before: StateId, after: StateId): void {
    this.scopes.set(after, this.scopesAt(before).after(text));
  }

  async proofState(state: StateId, detail: GoalDetail): Promise<ProofState> {
    const [names, goals] = await Promise.all([
      this.view.openProofs(state),
      detail === 'none' ? null : this.view.goals(state, detail),
    ]);
    return { proofs: names.map((name) => this.scopesAt(state).fullName(name)), goals };
  }

  locate(state: StateId, names: string[]): Promise<string[][]> {
    const meanings = async (name: string) => {
      const listing = (await this.query(state, `Locate ${name}.`))
        .map(({ text }) => text)
        .join('\n');
      return [...listing.matchAll(LOCATED)].map(([, found = '']) =>
        this.scopesAt(state).withoutSections(found),
      );
    };
    return Promise.all(names.map(meanings));
  }

  private scopesAt(state: StateId): Scopes {
    return this.scopes.get(state) ?? new Scopes(this.library);
  }
}
