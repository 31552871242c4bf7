/** Runs variants of one file on one prover, reusing the prefix that they share with the file. */
import { type GoalDetail, isProverError, type Prover } from '../../coq/prover.js';
import type { Fault } from '../../model/fault.js';
import type { Goals } from '../../model/records.js';
import { SourceText } from '../../model/source-text.js';
import { Deadline } from '../../session/deadline.js';
import { Driver } from '../../session/driver.js';
import { Navigator } from '../../session/navigation.js';
import { SentenceFailure, type SessionError } from '../../session/results.js';
import { type State, States } from '../../session/states.js';
import { Stepper } from '../../session/stepper.js';

export interface VariantFailure {
  error: SessionError;
  fault: Fault | undefined;
  /** The goals before the sentence that failed. */
  goals: Goals | null;
}

export class VariantRunner implements AsyncDisposable {
  private readonly driver: Driver;
  private readonly stepper: Stepper;
  private readonly navigator: Navigator;

  constructor(
    file: string,
    private readonly source: SourceText,
    startProver: () => Promise<Prover>,
    private readonly detail: GoalDetail,
    private readonly signal: AbortSignal | undefined,
  ) {
    const states = new States(source.bytes, false);
    this.driver = new Driver(startProver);
    this.stepper = new Stepper(this.driver, states, 'none', undefined);
    this.navigator = new Navigator(file, source, states, this.stepper);
  }

  /**
   * A deadline for work that does not count against a variant's timeout. It is new each time, since
   * an expired one stays expired.
   */
  private get untimed(): Deadline {
    return new Deadline(undefined, [this.signal]);
  }

  /** The original file's state before `offset`. Going back is free, so start with the last one. */
  async reach(offset: number): Promise<State | VariantFailure> {
    try {
      const state = await this.navigator.find({ offset }, this.untimed);
      await this.driver.reach(state, this.untimed);
      return state;
    } catch (error) {
      const failure = isProverError(error)
        ? new SentenceFailure(error, { start: 0, end: 0 })
        : error;
      if (!(failure instanceof SentenceFailure)) throw failure;
      return { error: failure.placedIn(this.source), fault: failure.error.fault, goals: null };
    }
  }

  /** Runs the rest of a variant whose text up to `from` is the same as the original file's. */
  async runOn(from: State, variant: Buffer, deadline: Deadline): Promise<State | VariantFailure> {
    let [state, offset] = [from, from.end];
    try {
      for (let next; (next = await this.stepper.step(state, variant, offset, deadline));)
        ({ state, end: offset } = next);
      return state;
    } catch (failure) {
      if (!(failure instanceof SentenceFailure)) throw failure;
      const error = failure.placedIn(new SourceText(variant));
      const goals = error.kind === 'coq' ? await this.goalsAt(state) : null;
      return { error, fault: failure.error.fault, goals };
    }
  }

  /** Undefined if Coq cannot print the type, as for a name inside a functor. */
  async typeOf(state: State, name: string): Promise<string | undefined> {
    try {
      const printed = await this.stepper.query(state, `Check @${name}.`, this.untimed);
      return printed.map(({ text }) => text).join('\n');
    } catch (error) {
      if (error instanceof SentenceFailure) return undefined;
      throw error;
    }
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.driver[Symbol.asyncDispose]();
  }

  private async goalsAt(state: State): Promise<Goals | null> {
    try {
      const ask = ({ inspector, tip }: Prover) => inspector.proofState(tip, this.detail);
      return (await this.driver.inspect(state, this.untimed, ask)).goals;
    } catch (error) {
      if (isProverError(error)) return null;
      throw error;
    }
  }
}
