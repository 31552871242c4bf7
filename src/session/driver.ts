/** Keeps a prover at whichever state is asked for, and replaces it when it becomes unusable. */
import { setTimeout as sleep } from 'node:timers/promises';

import { CoqError, type Prover, ProverDeath, type StateId } from '../coq/prover.js';
import { itemOf } from '../dataset/item-of.js';
import type { Deadline } from './deadline.js';
import { pathTo, type State } from './states.js';

/**
 * How long to wait after a deadline before interrupting. If the request were about to finish, the
 * signal could arrive too late and hit the next one.
 */
const INTERRUPT_DELAY_MS = 50;
/** How long to wait for an interrupt to work. Some of Coq's loops, as in its VM, ignore signals. */
const INTERRUPT_GRACE_MS = 2000;

/** One execution of a state's sentence. Running the sentence again makes another. */
export interface LiveState {
  state: State | undefined;
  id: StateId;
}

export class Driver implements AsyncDisposable {
  /** How often a prover was killed in the middle of a request, other than by this driver. */
  kills = 0;
  private prover: Prover | undefined;
  /** The prover's own document, by depth. The first is the state before any sentence. */
  private live: LiveState[] = [];
  private disposals: Promise<unknown> = Promise.resolve();

  constructor(private readonly startProver: () => Promise<Prover>) {}

  /** Returns a prover whose tip is `target`. Getting there does not count against the timeout. */
  async reach(target: State, deadline: Deadline): Promise<Prover> {
    const hadProver = this.prover?.process.isAlive === true;
    try {
      return await this.catchUp(target, deadline.untimed());
    } catch (error) {
      deadline.throwIfAborted();
      this.discard();
      // The old prover may have died, or been corrupted on another branch, so retry with a new one.
      if (hadProver) return this.reach(target, deadline);
      throw error;
    }
  }

  /** Notes that the prover's tip is `state`, which has just run. */
  noteTip(state: State): void {
    if (this.prover) this.live[state.depth] = { state, id: this.prover.tip };
  }

  /** Stands for the running process. */
  get process(): object | undefined {
    return this.prover?.process.isAlive ? this.prover.process : undefined;
  }

  /** Undefined unless the prover has `state` in its document, and can go back to it. */
  liveOf(state: State): LiveState | undefined {
    const live = this.canGoBackTo(state) ? this.live[state.depth] : undefined;
    return live?.state === state ? live : undefined;
  }

  /** The prover's own number for a state on the way to its tip. */
  idOf({ depth }: State): StateId {
    return itemOf(this.live, depth).id;
  }

  /** Asks about `state`. A request that overruns costs the prover, since it may be in the probe. */
  async inspect<T>(
    state: State,
    deadline: Deadline,
    request: (prover: Prover) => Promise<T>,
  ): Promise<T> {
    const prover = await this.reach(state, deadline);
    return this.limit(deadline, () => request(prover), { canInterrupt: false });
  }

  /**
   * Runs `request` within the deadline. `canInterrupt` means that Coq and the probe are still
   * usable after an interrupt. Without it, a prover that overruns is discarded.
   */
  async limit<T>(
    deadline: Deadline,
    request: () => Promise<T>,
    { canInterrupt = true } = {},
  ): Promise<T> {
    deadline.throwIfOver();
    const work = request();
    if (await deadline.waitFor(work))
      return work.catch((error: unknown) => {
        if (error instanceof ProverDeath && error.fault === 'killed') this.kills++;
        throw error;
      });

    const outcome = work.then(
      () => 'done',
      (error: unknown) =>
        error instanceof CoqError && error.fault === 'interrupted' ? 'interrupted' : 'done',
    );
    const within = (ms: number) => Promise.race([outcome, sleep(ms, 'busy', { ref: false })]);
    if ((await within(INTERRUPT_DELAY_MS)) === 'busy') {
      const isSent =
        canInterrupt &&
        (await this.prover?.process.interrupt().then(
          () => true,
          () => false,
        ));
      if (!isSent || (await within(INTERRUPT_GRACE_MS)) !== 'interrupted') this.discard();
    }
    deadline.throwIfOver();
    return work;
  }

  async [Symbol.asyncDispose](): Promise<void> {
    this.discard();
    await this.disposals;
  }

  private start(): Promise<Prover> {
    return this.startProver().catch((error: unknown) => {
      if (error instanceof ProverDeath && error.fault === 'killed') return this.startProver();
      throw error;
    });
  }

  private discard(): void {
    const disposal = this.prover?.[Symbol.asyncDispose]();
    if (disposal) this.disposals = Promise.allSettled([this.disposals, disposal]).then(() => null);
    this.prover = undefined;
  }

  /** Coq cannot unload a plugin, whose keywords would change how text parses at an earlier state. */
  private canGoBackTo({ plugins }: State): boolean {
    return (
      this.prover?.process.isAlive === true && plugins >= (this.live.at(-1)?.state?.plugins ?? 0)
    );
  }

  /** The last state on the way to `target` that the prover's document has. */
  private lastShared(target: State): State {
    let shared = target;
    while (shared.parent && this.live[shared.depth]?.state !== shared) shared = shared.parent;
    return shared;
  }

  private async catchUp(target: State, deadline: Deadline): Promise<Prover> {
    deadline.throwIfOver();
    if (!this.prover || !this.canGoBackTo(this.lastShared(target))) {
      this.discard();
      this.prover = await this.start();
      this.live = [{ state: undefined, id: this.prover.tip }];
    }
    const { prover } = this;
    const shared = this.lastShared(target);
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
