/** Runs work on a session that is warm for a project's file or for a standalone problem. */
import { posix } from 'node:path';

import type { CommandContext } from '../dataset/context.js';
import { matches } from '../dataset/dataset.js';
import type { CheckSettings } from '../options/sessions.js';
import { fullNameOf, scanRequires } from '../project/requires.js';
import type { FileReference, ProblemReference } from './attempts.js';
import { PROBLEM_FILE, problemProject } from './problem-project.js';
import { type Job, type PoolSize, type PoolStatistics, ProverPool } from './prover-pool.js';
import { type ProjectOpener, SharedProjects } from './shared-projects.js';
import { Sources } from './sources.js';
import { Refusal } from './verdict.js';
import { isLoss, WarmSession } from './warm-session.js';

export interface Budget extends PoolSize {
  /** In bytes. Without it, the provers of one project share a container and its limit. */
  proverMemory?: number;
}

export interface SessionJob<T> extends Job<WarmSession, T> {
  /** Exploring allows more commands than judging, so the two never share a prover. */
  purpose: 'judge' | 'explore';
}

export class SessionPool implements AsyncDisposable {
  readonly sources: Sources;
  private readonly projects = new SharedProjects();
  private starting: Promise<{ provers: ProverPool<WarmSession>; budget: Budget }> | undefined;

  /** Abort the context's signal before disposing of it. */
  constructor(
    private readonly settings: CheckSettings,
    private readonly context: CommandContext,
    private readonly settleBudget: () => Promise<Budget>,
  ) {
    this.sources = new Sources(this.projects, context);
  }

  async inFile<T>(reference: FileReference, job: SessionJob<T>): Promise<T> {
    const { commits } = this.sources.find(reference.project, 'a file');
    const file = posix.normalize(reference.file);
    return this.run(await commits.openerFor(reference), file, file, job);
  }

  /** Problems that require the same libraries share sessions. The job must load its problem. */
  inProblem<T>(reference: ProblemReference, job: SessionJob<T>): Promise<T> {
    const { coq } = reference;
    const problem = textOfProblem(reference);
    const opener = problemProject(problem, coq, this.settings, this.context);
    return this.run(opener, PROBLEM_FILE, scanRequires(problem).map(fullNameOf).join(' '), {
      subject: problem,
      ...job,
      run: async (warm) => {
        if (matches(warm.run, { coq })) return job.run(warm);
        throw new Refusal(`The attempt is for Coq ${coq ?? ''}, and --coq gives ${warm.run.coq}.`);
      },
    });
  }

  async statistics(): Promise<PoolStatistics> {
    return (await this.start()).provers.statistics;
  }

  async [Symbol.asyncDispose](): Promise<void> {
    await (await this.starting?.catch(() => undefined))?.provers[Symbol.asyncDispose]();
    await this.sources.finishRepairs();
    await this.projects[Symbol.asyncDispose]();
    await this.sources[Symbol.asyncDispose]();
  }

  /** Jobs with the same `key` in one project share sessions on `file`. */
  private async run<T>(
    opener: ProjectOpener,
    file: string,
    key: string,
    { purpose, locate, run, ...job }: SessionJob<T>,
  ): Promise<T> {
    const { provers, budget } = await this.start();
    const place = {
      key: `${purpose} ${opener.key} ${key}`,
      group: opener.key,
      start: () => this.startSession(opener, file, budget),
    };
    // Each try that finds a prover's own container gone removes that prover from the pool.
    for (let triesLeft = budget.proverMemory ? budget.provers : 0; ; triesLeft--) {
      const tried: { on?: WarmSession } = {};
      try {
        return await provers.run(place, {
          ...job,
          locate: locate && ((warm) => (tried.on = warm).perform(locate)),
          run: (warm) => (tried.on = warm).perform(run),
        });
      } catch (error) {
        if (triesLeft === 0 || !isLoss(error) || !tried.on?.hasLostContainer) throw error;
      }
    }
  }

  /** A server outlives a restart of the engine, after which its projects must be opened again. */
  private async startSession(
    opener: ProjectOpener,
    file: string,
    { proverMemory }: Budget,
  ): Promise<WarmSession> {
    const borrowed = await this.projects.borrow(opener);
    try {
      return await WarmSession.open(borrowed, file, proverMemory);
    } catch (error) {
      if (proverMemory === undefined || !isLoss(error)) throw error;
      await borrowed.discard();
      return WarmSession.open(await this.projects.borrow(opener), file, proverMemory);
    }
  }

  private start(): NonNullable<SessionPool['starting']> {
    return (this.starting ??= this.settleBudget().then((budget) => ({
      budget,
      provers: new ProverPool(budget),
    })));
  }
}

export function textOfProblem({ problem, header = '', statement = '' }: ProblemReference): string {
  return (problem ?? `${header}\n${statement}`).replace(/^\uFEFF/, '');
}
