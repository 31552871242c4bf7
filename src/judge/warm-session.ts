/** A session that stays open between jobs, with what it has learnt, until it breaks or has grown. */
import type { RunId } from '../dataset/fields.js';
import { CoqtainerError, isHostFault } from '../model/errors.js';
import type { Session } from '../session/session.js';
import { ProofJudge } from './judge-proof.js';
import { ProblemLoader } from './problem-loader.js';
import type { Pooled } from './prover-pool.js';
import type { BorrowedProject } from './shared-projects.js';
import { refuseAttempt } from './verdict.js';

/** A measurement takes a process in the container, so it waits for this much work. */
const MEASURE_EVERY_MS = 2000;
/** OCaml keeps the heap that it once needed, so only a new prover gives memory back. */
const ALLOWED_GROWTH = { factor: 1.5, bytes: 32 * 2 ** 20 };
const MOST_TRIES = 5;

/** Whether a container has gone, or its project was closed because another had. */
export function isLoss(error: unknown): boolean {
  return isHostFault(error) || (error instanceof CoqtainerError && error.code === 'closed');
}

export class WarmSession implements Pooled {
  readonly run: RunId;
  readonly proofs: ProofJudge;
  readonly problems: ProblemLoader;
  hasLostContainer = false;
  private unmeasuredMs = 0;
  /** In bytes. */
  private firstSize: number | undefined;

  private constructor(
    readonly session: Session,
    private readonly borrowed: BorrowedProject,
    private readonly isAlone: boolean,
  ) {
    this.run = borrowed.project.id;
    this.proofs = new ProofJudge(session);
    this.problems = new ProblemLoader(session);
  }

  /** Takes over `borrowed`. With `memory`, the session has a container to itself. */
  static async open(
    borrowed: BorrowedProject,
    file: string,
    memory?: number,
  ): Promise<WarmSession> {
    const session = await borrowed.project.open(file, { memory }).catch((error: unknown) => {
      borrowed[Symbol.dispose]();
      return refuseAttempt(error);
    });
    return new WarmSession(session, borrowed, memory !== undefined);
  }

  async perform<T>(work: (warm: WarmSession) => Promise<T>): Promise<T> {
    const started = performance.now();
    try {
      return await this.despiteKills(() => work(this));
    } catch (error) {
      this.hasLostContainer ||= isLoss(error);
      return refuseAttempt(error);
    } finally {
      this.unmeasuredMs += performance.now() - started;
    }
  }

  async isSpent(): Promise<boolean> {
    if (this.hasLostContainer) return true;
    const isDue = this.firstSize === undefined || this.unmeasuredMs > MEASURE_EVERY_MS;
    if (!this.isAlone || !isDue || this.unmeasuredMs === 0) return false;
    this.unmeasuredMs = 0;
    const size = await this.session.inspection.memory().catch(() => undefined);
    if (size === undefined) return true;
    this.firstSize ??= size;
    return size > this.firstSize * ALLOWED_GROWTH.factor + ALLOWED_GROWTH.bytes;
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.session.close().finally(this.borrowed[Symbol.dispose]);
  }

  /**
   * A prover may be killed by another process, or for what earlier jobs have left in memory, so it
   * takes two kills to blame `work`. If `work` throws, the kill came before its script and does not count.
   */
  private async despiteKills<T>(work: () => Promise<T>): Promise<T> {
    const { inspection } = this.session;
    for (let tries = 1, crashes = 0; ; tries++) {
      const { kills } = inspection;
      const result = work();
      const [{ status }] = await Promise.allSettled([result]);
      if (status === 'fulfilled') crashes++;
      if (inspection.kills === kills || crashes === 2 || tries === MOST_TRIES) return result;
    }
  }
}
