/** Runs variants of one file on one prover, reusing the prefix that they share with the file. */
import type { Effects, Universes } from '../../coq/kernel.js';
import { LaterUniverses } from '../../coq/later-universes.js';
import { type GoalDetail, isProverError, type Prover } from '../../coq/prover.js';
import { startOfCode } from '../../coq/windows.js';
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

/** A state, and the offset in a text at which its sentence ends. */
export interface Progress {
  state: State;
  end: number;
}

export class VariantRunner implements AsyncDisposable {
  readonly laterUniverses = new LaterUniverses({
    prover: () => this.driver.process,
    universesAtEnd: () => this.universesAtEnd(),
  });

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
  async reach(offset: number): Promise<Progress | VariantFailure> {
    try {
      const state = await this.navigator.find({ offset }, this.untimed);
      await this.driver.reach(state, this.untimed);
      return { state, end: state.end };
    } catch (error) {
      const failure = isProverError(error)
        ? new SentenceFailure(error, { start: 0, end: 0 })
        : error;
      if (!(failure instanceof SentenceFailure)) throw failure;
      return { error: failure.placedIn(this.source), fault: failure.error.fault, goals: null };
    }
  }

  /** Runs a variant's text on from where it has got to, up to the offset `until` in that text. */
  async runOn(
    from: Progress,
    variant: Buffer,
    deadline: Deadline,
    until = Infinity,
  ): Promise<Progress | VariantFailure> {
    let { state, end } = from;
    try {
      while (startOfCode(variant, end) < until) {
        const next = await this.stepper.step(state, variant, end, deadline);
        if (!next) break;
        ({ state, end } = next);
      }
      return { state, end };
    } catch (failure) {
      if (!(failure instanceof SentenceFailure)) throw failure;
      const error = failure.placedIn(new SourceText(variant));
      const goals = error.kind === 'coq' ? await this.goalsAt(state) : null;
      return { error, fault: failure.error.fault, goals };
    }
  }

  /** `before` must be on the way to `after`. Undefined without the probe. */
  effects(before: State, after: State): Promise<Effects | undefined> {
    return this.ask(after, async ({ inspector, tip }) =>
      inspector.kernel?.effects(this.driver.idOf(before), tip),
    );
  }

  /** What a command prints. Undefined if it fails. */
  query(state: State, command: string): Promise<string | undefined> {
    return this.ask(state, async ({ query, tip }) =>
      (await query(tip, command)).map(({ text }) => text).join('\n'),
    );
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.driver[Symbol.asyncDispose]();
  }

  private async goalsAt(state: State): Promise<Goals | null> {
    const ask = ({ inspector, tip }: Prover) => inspector.proofState(tip, this.detail);
    return (await this.ask(state, ask))?.goals ?? null;
  }

  private async universesAtEnd(): Promise<Universes | undefined> {
    const last = await this.reach(this.source.bytes.length);
    if ('error' in last) return undefined;
    return this.ask(last.state, async ({ inspector, tip }) => inspector.kernel?.universes(tip));
  }

  /** Undefined if Coq cannot answer. */
  private async ask<T>(
    state: State,
    request: (prover: Prover) => Promise<T>,
  ): Promise<T | undefined> {
    try {
      return await this.driver.inspect(state, this.untimed, request);
    } catch (error) {
      if (isProverError(error)) return undefined;
      throw error;
    }
  }
}
