/** The containers in which a project's sessions run. None of them can write to the built tree. */
import type { Sandbox } from '../runtime/sandbox.js';
import type { BuiltProject } from '../trace/built-project.js';
import { linkToSeed } from '../trace/linked-tree.js';

export interface LentSandbox extends AsyncDisposable {
  sandbox: Sandbox;
}

export class SessionSandboxes implements AsyncDisposable {
  private readonly started = new Set<Promise<Sandbox>>();
  private shared: Promise<Sandbox> | undefined;
  /** The last one that was given back, since cleaning a container is quicker than starting one. */
  private spare: { starting: Promise<Sandbox>; memory: number } | undefined;

  /** Abort `closed` before disposing of it, so that no further one starts. */
  constructor(
    private readonly built: BuiltProject,
    private readonly closed: AbortSignal,
  ) {}

  /** With `memory`, in bytes, the borrower has the sandbox to itself. */
  async lend(memory?: number): Promise<LentSandbox> {
    if (memory === undefined) {
      const sandbox = await (this.shared ??= this.start(this.built.limits.memory));
      return { sandbox, [Symbol.asyncDispose]: () => Promise.resolve() };
    }
    const { starting } = (await this.takeSpare(memory)) ?? { starting: this.start(memory) };
    const giveBack = async () => {
      const replaced = this.spare;
      this.spare = { starting, memory };
      if (replaced) await this.stop(replaced.starting);
    };
    return { sandbox: await starting, [Symbol.asyncDispose]: giveBack };
  }

  async [Symbol.asyncDispose](): Promise<void> {
    await Promise.all([...this.started].map((each) => this.stop(each)));
  }

  private async takeSpare(memory: number): Promise<SessionSandboxes['spare']> {
    const { spare } = this;
    if (spare?.memory !== memory) return undefined;
    this.spare = undefined;
    try {
      const sandbox = await spare.starting;
      await sandbox.killAll();
      await linkToSeed(sandbox);
      return spare;
    } catch {
      await this.stop(spare.starting); // Its container may be what has failed.
      return undefined;
    }
  }

  private start(memory: number): Promise<Sandbox> {
    this.closed.throwIfAborted();
    const starting = this.built.fork(memory, linkToSeed);
    this.started.add(starting);
    starting.catch(() => this.started.delete(starting));
    return starting;
  }

  private async stop(starting: Promise<Sandbox>): Promise<void> {
    await (await starting.catch(() => undefined))?.close();
    this.started.delete(starting);
  }
}
