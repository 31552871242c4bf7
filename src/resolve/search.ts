/** Looks for the toolchain, the dependencies and the build command with which a project builds. */
import { cp } from 'node:fs/promises';

import { listenForAbort } from '../collections/abort.js';
import type { Plan } from '../image/plan.js';
import type { Asked } from '../image/request.js';
import { CoqtainerError } from '../model/errors.js';
import type { FileLimits } from '../trace/file-watch.js';
import { type Approach, AS_REQUESTED } from './approach.js';
import type { BuildAttempt } from './attempt.js';
import type { Builder, SearchTarget } from './builder.js';
import { attemptOf, type Candidate, isBetter, stoppedAttempt } from './candidate.js';
import { diagnose } from './diagnose.js';
import { type Evidence, gatherEvidence } from './evidence.js';
import { explainFailure, withPackageHint } from './explain.js';
import { type Move, Strategy } from './strategy.js';
import { listOptions, type ToolchainOption } from './toolchain-options.js';

/** The best candidate, with its failure explained. The caller disposes of it. */
export interface Found extends Candidate {
  attempts: BuildAttempt[];
}

type PlanningTarget = Omit<SearchTarget, 'logFolder'>;

export async function search(target: SearchTarget, builder: Builder): Promise<Found> {
  if (target.request.build.search === false)
    return follow(await firstApproach(target), target, builder);
  const evidence = await gatherEvidence(target.project, target.request);
  await using run = new Search(target, builder, evidence);
  return await run.best();
}

/** Builds in one way only. `attempts` are those of the search that found this way. */
export async function follow(
  approach: Approach,
  target: SearchTarget,
  builder: Builder,
  attempts?: BuildAttempt[],
): Promise<Found> {
  const plan = await builder.plan(target, approach);
  target.onTry?.(plan);
  const candidate = await builder.build(approach, plan, await target.logFolder(plan), {
    listener: target.listener,
  });
  target.onResult?.(candidate);
  return conclude(candidate, attempts ?? [attemptOf(candidate)], target);
}

/** What a search would try first. It builds nothing. */
export async function firstApproach(target: PlanningTarget): Promise<Approach> {
  const { project, request } = target;
  if (request.build.search === false) {
    const usual = target.versions?.length
      ? optionsOf(target).find(({ isUsual }) => isUsual)
      : undefined;
    return { ...AS_REQUESTED, choice: usual?.choice ?? {} };
  }
  const strategy = strategyFor(target, await gatherEvidence(project, request));
  return strategy.next(undefined)?.approach ?? AS_REQUESTED;
}

/** Each version that a project's bounds and the request allow, for a run on all of them. */
export function versionsOf(target: PlanningTarget): (Asked<string> | undefined)[] {
  const options = optionsOf(target);
  const within = options.filter(({ isAllowed, isNamed }) => isAllowed || isNamed);
  const versions = (within.length > 0 ? within : options).map(({ series, choice }) => {
    const ofUsual = series === undefined ? undefined : { value: series, by: 'search' as const };
    return [series ?? choice.coq?.value, choice.coq ?? ofUsual] as const;
  });
  return [...new Map(versions).values()];
}

function optionsOf({ project, request, versions }: PlanningTarget): ToolchainOption[] {
  const { coq } = request.toolchain;
  return listOptions(project, request, versions ?? (coq ? [coq] : []));
}

function strategyFor(target: PlanningTarget, evidence: Evidence): Strategy {
  const keepsBuild = target.keepsBuild ?? target.request.build.build !== undefined;
  return new Strategy(optionsOf(target), evidence, keepsBuild);
}

async function conclude(
  best: Candidate,
  attempts: BuildAttempt[],
  { project, request }: SearchTarget,
  evidence?: Evidence,
): Promise<Found> {
  if (!best.failure) return { ...best, attempts };
  if (best.build instanceof CoqtainerError) {
    const failure = withPackageHint(best.build, best.plan);
    return { ...best, build: failure, failure, attempts };
  }
  try {
    const { missing } = await diagnose(best, evidence ?? (await gatherEvidence(project, request)));
    return { ...best, failure: await explainFailure(best, attempts.length, missing), attempts };
  } catch (error) {
    await best[Symbol.asyncDispose]();
    throw error;
  }
}

/** One project's search. It holds the best candidate so far, and disposes of every other. */
class Search implements AsyncDisposable {
  private readonly strategy: Strategy;
  private readonly attempts: BuildAttempt[] = [];
  private readonly endless = new Set<string>();
  private readonly logFolders = new Map<Plan, string>();
  private leader: Candidate | undefined;

  constructor(
    private readonly target: SearchTarget,
    private readonly builder: Builder,
    private readonly evidence: Evidence,
  ) {
    this.strategy = strategyFor(target, evidence);
  }

  async best(): Promise<Found> {
    for (let move; (move = this.strategy.next(this.leader));) await this.tryWithRivals(move);
    // A Coq on which every proof works is better than admitting any, so this comes last.
    if (
      this.leader?.plan.admitsBroken &&
      this.leader.files.some(({ status }) => status === 'failed')
    )
      await this.attempt({ approach: { ...this.leader.approach, admitsBroken: true } }, {});

    const best = this.leader;
    if (!best) throw new RangeError('A search needs at least one toolchain.');
    const [used = '', usual] = [
      this.logFolders.get(best.plan),
      await this.target.logFolder(best.plan),
    ];
    if (used !== usual) await cp(used, usual, { recursive: true }).catch(() => undefined);
    this.leader = undefined;
    return conclude(best, this.attempts, this.target, this.evidence);
  }

  async [Symbol.asyncDispose](): Promise<void> {
    await this.leader?.[Symbol.asyncDispose]();
  }

  /**
   * A file that takes long may be slow, or may loop on this Coq. So its build goes on while other
   * versions are tried, and is stopped only if one of them builds the whole project meanwhile.
   */
  private async tryWithRivals(move: Move): Promise<void> {
    const stop = new AbortController();
    let race: Promise<void> | undefined;
    const onStall = (file: string, ended: AbortSignal) => {
      if (race) return;
      race = this.tryRivals(move, file, ended).then((hasWon) => {
        if (hasWon) stop.abort();
        race = undefined;
      });
      race.catch(() => stop.abort());
    };
    try {
      await this.attempt(move, { stop: stop.signal, onStall });
    } finally {
      await race;
    }
  }

  private async tryRivals(
    { option: stalled }: Move,
    file: string,
    ended: AbortSignal,
  ): Promise<boolean> {
    const excluded = new Set([stalled]);
    const accepts = (option: ToolchainOption) => option.kind === 'debian' && !excluded.has(option);
    for (let move; !ended.aborted && (move = this.strategy.next(this.leader, accepts));) {
      const text = `${file} is taking long, so another Coq is tried meanwhile`;
      this.builder.context.onProgress?.({ type: 'info', text });
      const stop = new AbortController();
      const giveUp = () => stop.abort();
      listenForAbort(ended, giveUp);
      const result = await this.attempt(move, {
        stop: stop.signal,
        onStall: giveUp,
        isRival: true,
      });
      ended.removeEventListener('abort', giveUp);
      if (result && result === this.leader && !result.failure) return true;
      if (!result) excluded.add(move.option);
    }
    return false;
  }

  /** Returns undefined if it was stopped. */
  private async attempt(
    { option, approach: planned }: Pick<Move, 'approach'> & Partial<Move>,
    {
      stop,
      onStall,
      isRival,
    }: { stop?: AbortSignal; isRival?: boolean } & Pick<FileLimits, 'onStall'>,
  ): Promise<Candidate | undefined> {
    const { target, builder, attempts, endless } = this;
    const approach = { admitsBroken: false, ...planned };
    const plan = await builder.plan(target, approach);
    const logFolder = await this.logFolderFor(plan);
    target.onTry?.(plan);
    const record = stoppedAttempt(plan);
    attempts.push(record);

    const signal = AbortSignal.any([builder.context.signal ?? [], stop ?? []].flat());
    const candidate = await builder
      .build(approach, plan, logFolder, { signal, endless, onStall, listener: target.listener })
      .catch((error: unknown) => {
        if (!stop?.aborted || builder.context.signal?.aborted) throw error;
      });
    if (!candidate || stop?.aborted) {
      await candidate?.[Symbol.asyncDispose]();
      // A rival that was cut short has shown nothing, and may be tried again.
      if (isRival) attempts.splice(attempts.indexOf(record), 1);
      return undefined;
    }

    Object.assign(record, attemptOf(candidate));
    const wins = !this.leader || isBetter(candidate, this.leader);
    const loser = wins ? this.leader : candidate;
    if (wins) this.leader = candidate;
    await loser?.[Symbol.asyncDispose]();
    if (option)
      this.strategy.learn(
        { option, approach },
        candidate,
        await diagnose(candidate, this.evidence),
      );
    target.onResult?.(candidate);
    return candidate;
  }

  /** Each attempt keeps its own logs, since a later one may do worse. */
  private async logFolderFor(plan: Plan): Promise<string> {
    const usual = await this.target.logFolder(plan);
    const isTaken = [...this.logFolders.values()].includes(usual);
    const folder = isTaken ? `${usual}+${this.logFolders.size + 1}` : usual;
    this.logFolders.set(plan, folder);
    return folder;
  }
}
