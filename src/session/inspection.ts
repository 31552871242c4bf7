/** Questions about any of a session's states. Asking runs what Coq needs, but the session stays put. */
import type { Effects, Kernel, Universes } from '../coq/kernel.js';
import { isProverError, type Prover } from '../coq/prover.js';
import type { ExportedGoals } from '../dataset/goal-rows.js';
import { mapGoals } from '../model/goal-groups.js';
import { decode } from '../text/encoding.js';
import type { Deadline } from './deadline.js';
import type { Driver, LiveState } from './driver.js';
import type { CallOptions } from './results.js';
import { pathTo, type States } from './states.js';
import { asText } from './views.js';

/** Queues work behind the session's other calls. */
type Call = <T>(options: CallOptions, work: (deadline: Deadline) => Promise<T>) => Promise<T>;

/** What needs the kernel is undefined if the image has no probe. */
export class Inspection {
  constructor(
    private readonly driver: Driver,
    private readonly states: States,
    private readonly call: Call,
  ) {}

  get source(): Buffer {
    return this.states.file;
  }

  /** Stands for the running prover, whose names for universes mean nothing to the next. */
  get process(): object | undefined {
    return this.driver.process;
  }

  sentencesUpTo(state: number): string[] {
    return pathTo(this.states.get(state)).map(({ bytes }) => decode(bytes));
  }

  /** Coq numbers universes and functor parameters anew each time that it runs a sentence. */
  executionOf(state: number): LiveState | undefined {
    return this.driver.liveOf(this.states.get(state));
  }

  /** As text, whatever the session's detail. Null also if Coq cannot print them in time. */
  goals(state: number, options: CallOptions): Promise<ExportedGoals> {
    return this.askOrNull(state, options, async ({ inspector, tip }) => {
      const { goals } = await inspector.proofState(tip, 'text');
      return goals && mapGoals(goals, asText);
    });
  }

  /** `before` must be on the way to `after`. */
  effects(before: number, after: number): Promise<Effects | undefined> {
    const start = this.states.get(before);
    return this.askKernel(after, (kernel, tip) => kernel.effects(this.driver.idOf(start), tip));
  }

  keepBodies(state: number): Promise<void> {
    return this.askKernel(state, (kernel, tip) => kernel.keepBodies(tip));
  }

  /** Null if Coq cannot tell in time. */
  isConvertible(
    state: number,
    [kept, name]: [string, string],
    options: CallOptions,
  ): Promise<boolean | null> {
    return this.askOrNull(
      state,
      options,
      async ({ inspector, tip }) =>
        (await inspector.kernel?.isConvertible(tip, kept, name)) ?? null,
    );
  }

  universes(state: number): Promise<Universes | undefined> {
    return this.askKernel(state, (kernel, tip) => kernel.universes(tip));
  }

  private askKernel<T>(
    state: number,
    request: (kernel: Kernel, tip: number) => Promise<T>,
  ): Promise<T | undefined> {
    return this.call({}, (deadline) =>
      this.driver.inspect(
        this.states.get(state),
        deadline,
        async ({ inspector: { kernel }, tip }) => kernel && request(kernel, tip),
      ),
    );
  }

  private askOrNull<T>(
    state: number,
    options: CallOptions,
    request: (prover: Prover) => Promise<T>,
  ): Promise<T | null> {
    return this.call(options, (deadline) =>
      this.driver.inspect(this.states.get(state), deadline, request).catch((error: unknown) => {
        deadline.throwIfAborted();
        if (!isProverError(error)) throw error;
        return null;
      }),
    );
  }
}
