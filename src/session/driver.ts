/** Keeps a prover at whichever state is asked for, and replaces it when it is no longer fit. */
import { setTimeout as sleep } from 'node:timers/promises';

import { CoqError, type Prover, type StateId } from '../coq/prover.js';
import type { Deadline } from './deadline.js';
import { pathTo, type State } from './states.js';

/** A request that ends so soon after its deadline is not worth a signal, which could come too late. */
const PATIENCE_MS = 50;
/** Some of Coq's loops, such as those of its virtual machine, do not notice a signal. */
const GRACE_MS = 2000;

export class Driver implements AsyncDisposable {
  private prover: Prover | undefined;
  /** The prover's own document, by depth. The first is the state before any sentence. */
  private live: { state: State | undefined; id: StateId }[] = [];
  private readonly endings: Promise<unknown>[] = [];

  constructor(private readonly startProver: () => Promise<Prover>) {}

  /** A prover whose tip is `target`. Getting back there does not count against the time. */
  async reach(target: State, deadline: Deadline): Promise<Prover> {
    const hadProver = this.prover?.process.isAlive === true;
    try {
      return await this.catchUp(target, deadline.untimed());
    } catch (error) {
      deadline.throwIfAborted();
      this.discard();
      // It may have died since the last call, or be spoilt by what ran on another branch.
      if (hadProver) return this.reach(target, deadline);
      throw error;
    }
  }

  /** Notes that the prover's tip is `state`, which has just run. */
  noteTip(state: State): void {
    if (this.prover) this.live[state.depth] = { state, id: this.prover.tip };
  }

  /**
   * Runs requests until the deadline. `canInterrupt` tells that Coq and the probe are whole again
   * once Coq has reported the interruption.
   */
  async limit<T>(
    deadline: Deadline,
    request: () => Promise<T>,
    { canInterrupt = true } = {},
  ): Promise<T> {
    deadline.throwIfOver();
    const work = request();
    if (await deadline.outlasts(work)) return work;

    const ending = work.then(
      () => 'done',
      (error: unknown) =>
        error instanceof CoqError && error.fault === 'interrupted' ? 'interrupted' : 'done',
    );
    const within = (ms: number) => Promise.race([ending, sleep(ms, 'busy', { ref: false })]);
    if ((await within(PATIENCE_MS)) === 'busy') {
      const isSent =
        canInterrupt &&
        (await this.prover?.process.interrupt().then(
          () => true,
          () => false,
        ));
      if (!isSent || (await within(GRACE_MS)) !== 'interrupted') this.discard();
    }
    deadline.throwIfOver();
    return work;
  }

  async [Symbol.asyncDispose](): Promise<void> {
    this.discard();
    await Promise.all(this.endings);
  }

  private discard(): void {
    if (this.prover) this.endings.push(Promise.allSettled([this.prover[Symbol.asyncDispose]()]));
    this.prover = undefined;
  }

  private async catchUp(target: State, deadline: Deadline): Promise<Prover> {
    deadline.throwIfOver();
    if (!this.prover?.process.isAlive) {
      this.discard();
      this.prover = await this.startProver();
      this.live = [{ state: undefined, id: this.prover.tip }];
    }
    const { prover } = this;
    let shared = target;
    while (shared.parent && this.live[shared.depth]?.state !== shared) shared = shared.parent;
    this.live.length = shared.depth + 1;
    const id = this.live[shared.depth]?.id ?? prover.tip;
    if (prover.tip !== id)
      await this.limit(deadline, () => prover.rewind(id), { canInterrupt: false });

    for (const state of shared === target ? [] : pathTo(target).slice(shared.depth)) {
      await this.limit(deadline, async () => {
        const {
          sentences: [sentence],
          error,
        } = await prover.add({ bytes: state.bytes, offset: state.start }, 1);
        if (!sentence) throw error ?? new CoqError('A sentence that ran before is none now.');
        await prover.execute(sentence);
      });
      this.noteTip(state);
    }
    return prover;
  }
}
