/** Inspects a prover that has no probe, using only its protocol and Coq's own commands. */
import type { Goals } from '../model/records.js';
import {
  CoqError,
  type GoalDetail,
  type Inspector,
  type ProofState,
  type Query,
  type StateId,
} from './prover.js';
import { Scopes } from './scopes.js';

/** The queries that depend on the protocol. `state` must be the prover's tip. */
export interface ProtocolView {
  /** The short names of the open proofs, innermost first. */
  openProofs(state: StateId): Promise<string[]>;
  goals(state: StateId, detail: Exclude<GoalDetail, 'none'>): Promise<Goals | null>;
}

const LOCATED = /^(?:Constant|Inductive|Constructor|Notation|Abbreviation)\s+(\S+)/gm;

export class FallbackInspector implements Inspector {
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

  /** Coq before 8.11 has neither this command nor a way to switch a check off. */
  async trust(state: StateId): Promise<string> {
    const flags = await this.query(state, 'Print Typing Flags.').catch((error: unknown) => {
      if (error instanceof CoqError) return [];
      throw error;
    });
    return flags.map(({ text }) => text).join();
  }

  private scopesAt(state: StateId): Scopes {
    return this.scopes.get(state) ?? new Scopes(this.library);
  }
}
