/**
 * Runs tactics on proof states. A state is a value: where it starts, and the steps since. So any prover
 * of any server can take it, and it is freed by dropping it.
 */
import type { ExportedGoals } from '../dataset/goal-rows.js';
import type { ScriptLimits } from '../judge/attempt-clock.js';
import type { FileReference, ProblemReference, ProofReference } from '../judge/attempts.js';
import { findTarget, requireMatch } from '../judge/find-target.js';
import type { Target } from '../judge/original.js';
import { type SessionPool, textOfProblem } from '../judge/session-pool.js';
import { Refusal } from '../judge/verdict.js';
import type { WarmSession } from '../judge/warm-session.js';
import { allGoals } from '../model/goal-groups.js';
import type { Message } from '../model/records.js';
import type { AttemptLimits } from '../options/sessions.js';
import type { Session } from '../session/session.js';
import { hashOfGoals } from '../session/views.js';
import { type StepError, Trail } from './trail.js';

/** The last sentence boundary at or before a byte of the file. */
export type OffsetReference = FileReference & { offset: number };
export type Origin = ProofReference | ProblemReference | OffsetReference;
export type ProofState<O extends Origin = Origin> = O & { steps: string[] };

export interface StateView<O extends Origin = Origin> {
  state: ProofState<O>;
  /** The full names of the open proofs, innermost first. */
  proofs: string[];
  /** Null outside a proof, or if Coq cannot print them in time. */
  goals: ExportedGoals;
  hash: string | null;
  /** Whether no goal is left. Only the judge can say that the theorem is proved. */
  finished: boolean;
}

export type Outcome<O extends Origin = Origin> = { messages: Message[] } & (
  ({ ok: true } & StateView<O>) | { ok: false; error: StepError }
);

export type Theorem = Pick<Target, 'name' | 'statement'> & { start?: number };

/** In seconds. */
const GOALS_TIMEOUT = 10;

/** Its methods throw a `Refusal` if a state cannot be reached. */
export class Explorer {
  private readonly trails = new WeakMap<WarmSession, Trail>();

  /** `limits` apply to each step that must be run again. */
  constructor(
    private readonly pool: SessionPool,
    private readonly limits: AttemptLimits,
  ) {}

  view<O extends Origin>(state: ProofState<O>, signal?: AbortSignal): Promise<StateView<O>> {
    return this.visit(state, signal, (session) => viewOf(session, state, signal));
  }

  /** The state after a theorem's statement. */
  open<O extends ProofReference | ProblemReference>(
    origin: O,
    signal?: AbortSignal,
  ): Promise<Theorem & StateView<O>> {
    const state = { ...origin, steps: [] };
    return this.withTrail(state, signal, async (_, warm) => {
      const target: Theorem = await targetOf(origin, warm, signal);
      const { name, statement, start } = target;
      return { name, statement, start, ...(await viewOf(warm.session, state, signal)) };
    });
  }

  /** Tries each text on the same state. */
  run<O extends Origin>(
    state: ProofState<O>,
    tactics: string[],
    limits: ScriptLimits,
  ): Promise<Outcome<O>[]> {
    const { signal } = limits;
    return this.withTrail(state, signal, async (trail, { session }) => {
      const outcomes: Outcome<O>[] = [];
      for (const tactic of tactics) {
        await trail.follow(state.steps, { ...this.limits, signal });
        const { error, messages } = await trail.extend(tactic, limits);
        const next = { ...state, steps: [...state.steps, tactic] };
        outcomes.push(
          error
            ? { ok: false, error, messages }
            : { ok: true, ...(await viewOf(session, next, signal)), messages },
        );
      }
      return outcomes;
    });
  }

  /** Lends a session that is in `state`, for questions that do not move it. */
  visit<T>(
    state: ProofState,
    signal: AbortSignal | undefined,
    work: (session: Session) => Promise<T>,
  ): Promise<T> {
    return this.withTrail(state, signal, (_, { session }) => work(session));
  }

  private withTrail<T>(
    { steps, ...origin }: ProofState,
    signal: AbortSignal | undefined,
    work: (trail: Trail, warm: WarmSession) => Promise<T>,
  ): Promise<T> {
    const subject = JSON.stringify(origin);
    const run = async (warm: WarmSession) => {
      const trail = this.trails.get(warm) ?? new Trail(warm.session);
      this.trails.set(warm, trail);
      await trail.startAt(subject, () => stateAt(origin, warm, signal));
      await trail.follow(steps, { ...this.limits, signal });
      return work(trail, warm);
    };
    const job = { purpose: 'explore' as const, subject, signal, run };
    if (!('file' in origin)) return this.pool.inProblem(origin, job);
    const locate = async ({ session, run }: WarmSession) =>
      'offset' in origin ? origin.offset : (await findTarget(session, run, origin, signal)).start;
    return this.pool.inFile(origin, { ...job, locate });
  }
}

function targetOf(
  origin: ProofReference | ProblemReference,
  { session, run, problems }: WarmSession,
  signal: AbortSignal | undefined,
): Promise<Theorem & Pick<Target, 'opened'>> {
  return 'file' in origin
    ? findTarget(session, run, origin, signal)
    : problems.load(textOfProblem(origin), signal);
}

async function stateAt(origin: Origin, warm: WarmSession, signal?: AbortSignal): Promise<number> {
  if (!('offset' in origin)) return (await targetOf(origin, warm, signal)).opened;
  requireMatch(warm.session, warm.run, origin);
  const reached = await warm.session.goTo({ offset: origin.offset }, { signal });
  if (reached.ok) return reached.state;
  throw new Refusal(`${origin.file} fails at line ${reached.error.line}: ${reached.error.message}`);
}

async function viewOf<O extends Origin>(
  session: Session,
  state: ProofState<O>,
  signal: AbortSignal | undefined,
): Promise<StateView<O>> {
  const { proofs, state: id } = await session.position();
  const goals =
    proofs.length > 0
      ? await session.inspection.goals(id, { timeout: GOALS_TIMEOUT, signal })
      : null;
  const finished = goals ? allGoals(goals).length === 0 : proofs.length === 0;
  return { state, proofs, goals, hash: hashOfGoals(goals), finished };
}
