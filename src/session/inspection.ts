/** Questions about any of a session's states. Asking runs what Coq needs, but the session stays put. */
import type { SentDeclaration } from '../coq/declared.js';
import type { Effects, Universes } from '../coq/kernel.js';
import { isProverError, type Kernel, type Prover } from '../coq/prover.js';
import type { ExportedGoals } from '../dataset/goal-rows.js';
import { mapGoals } from '../model/goal-groups.js';
import type { LoadedLibrary } from '../model/records.js';
import type { Sandbox } from '../runtime/sandbox.js';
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
    private readonly sandbox?: Sandbox,
  ) {}

  get source(): Buffer {
    return this.states.file;
  }

  /** Stands for the running prover, whose names for universes mean nothing to the next. */
  get process(): object | undefined {
    return this.driver.process;
  }

  get kills(): number {
    return this.driver.kills;
  }

  /** The bytes that all processes in the session's container hold. */
  async memory(): Promise<number | undefined> {
    return this.sandbox?.memoryInUse();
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

  /** The libraries that are loaded, each with its declarations. Null without the probe. */
  libraries(
    state: number,
    options: CallOptions,
  ): Promise<(LoadedLibrary & { declarations: SentDeclaration[] })[] | null> {
    return this.askOrNull(state, options, async ({ inspector, query, tip }) => {
      const ask = async (command: string) =>
        (await query(tip, command)).map(({ text }) => text).join('\n');
      const describe = async (name: string) => ({
        name,
        path: /(\/.*\.vo)/.exec(await ask(`Locate Library ${name}.`))?.[1] ?? '',
        declarations: (await inspector.declarationsOf?.(tip, name)) ?? [],
      });
      const names = (await ask('Print Libraries.')).match(/(?<=^\s+)\S+$/gm) ?? [];
      return inspector.declarationsOf ? Promise.all(names.map(describe)) : null;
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
