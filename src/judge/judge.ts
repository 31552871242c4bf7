/** Takes attempts of every kind as they come, and sends each to a Coq that is warm for it. */
import { posix } from 'node:path';

import type { CommandContext } from '../dataset/context.js';
import { matches } from '../dataset/dataset.js';
import type { RunId } from '../dataset/fields.js';
import type { CheckSettings } from '../options/sessions.js';
import { fullNameOf, scanRequires } from '../project/requires.js';
import type { Session } from '../session/session.js';
import { sha256 } from '../text/hash.js';
import { lastPartOf } from '../text/qualified-name.js';
import { settleLimits } from '../trace/built-project.js';
import {
  type AnyAttempt,
  type Attempt,
  BadAttempt,
  type Judgement,
  type ProblemAttempt,
  readAttempt,
  type RepairAttempt,
  type Subject,
} from './attempts.js';
import { RepairJudge } from './check-repairs.js';
import { findTarget } from './find-target.js';
import { ProofJudge, rulesOf } from './judge-proof.js';
import { ProblemLoader } from './problem-loader.js';
import { PROBLEM_FILE, problemProject } from './problem-project.js';
import { type Job, ProverPool } from './prover-pool.js';
import { type ProjectOpener, SharedProjects } from './shared-projects.js';
import { SourceCommits } from './source-commits.js';
import { Refusal, refuseAttempt, rejected, type Verdict } from './verdict.js';

interface WarmSession extends AsyncDisposable {
  run: RunId;
  session: Session;
  proofs: ProofJudge;
  problems: ProblemLoader;
}

export class Judge implements AsyncDisposable {
  private readonly projects = new SharedProjects();
  private readonly source: { commits: SourceCommits; repairs: RepairJudge } | undefined;
  private pool: Promise<ProverPool<WarmSession>> | undefined;

  /** Without a source, it takes only standalone problems. Abort the context's signal before disposing of it. */
  constructor(
    source: string | undefined,
    private readonly settings: CheckSettings,
    private readonly context: CommandContext,
  ) {
    const commits = source === undefined ? undefined : new SourceCommits(source, settings, context);
    this.source = commits && { commits, repairs: new RepairJudge(commits, settings, context) };
  }

  /** Throws only for a fault that would affect every attempt. */
  async judge(given: AnyAttempt | Error): Promise<Judgement> {
    const attempt = given instanceof Error ? given : readAttempt(given);
    const id =
      attempt instanceof Error && !(attempt instanceof BadAttempt) ? undefined : attempt.id;
    const subject: Subject = { ...(id !== undefined && { id }), file: null, name: null };
    try {
      if (attempt instanceof Error) throw new Refusal(attempt.message);
      const verdict = await ('repair' in attempt
        ? this.judgeRepair(attempt, subject)
        : 'file' in attempt
          ? this.judgeProof(attempt, subject)
          : this.judgeProblem(attempt, subject));
      return { ...subject, ...verdict, tried: true };
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      return { ...subject, ...rejected(error.message), tried: false };
    }
  }

  /** Builds the source, if there is one, as its first attempt would. */
  async prepare(): Promise<void> {
    using borrowed = this.source && (await this.projects.borrow(this.source.commits.own));
  }

  async [Symbol.asyncDispose](): Promise<void> {
    await (await this.pool?.catch(() => undefined))?.[Symbol.asyncDispose]();
    await this.source?.repairs.finish();
    await this.projects[Symbol.asyncDispose]();
    await this.source?.commits[Symbol.asyncDispose]();
  }

  private async judgeProof(attempt: Attempt, subject: Subject): Promise<Verdict> {
    const { script, id, statement, file_sha256, name = null, ...place } = attempt;
    Object.assign(subject, place, { name });
    const opener = await this.requireSource('a file').commits.openerFor(attempt);
    const file = posix.normalize(attempt.file);
    const find = ({ session, run }: WarmSession) => findTarget(session, run, attempt);
    return this.runIn(opener, file, file, {
      locate: async (warm) => (await find(warm)).start,
      run: async (warm) => {
        const target = await find(warm);
        Object.assign(subject, warm.run, { name: name ?? target.name, start: target.start });
        const rules = rulesOf(this.settings, 'project');
        return warm.proofs.judge({ ...target, isInFile: true }, script, rules);
      },
    });
  }

  private judgeProblem(attempt: ProblemAttempt, subject: Subject): Promise<Verdict> {
    const { header = '', statement = '', script, coq, project, name = null } = attempt;
    const problem = (attempt.problem ?? `${header}\n${statement}`).replace(/^\uFEFF/, '');
    Object.assign(subject, { problem: sha256(problem).slice(0, 16), project, name });
    const opener = problemProject(problem, coq, this.settings, this.context);
    return this.runIn(opener, PROBLEM_FILE, scanRequires(problem).map(fullNameOf).join(' '), {
      run: async ({ run, problems, proofs }) => {
        subject.coq = run.coq;
        if (!matches(run, { coq }))
          throw new Refusal(`The attempt is for Coq ${coq ?? ''}, and --coq gives ${run.coq}.`);
        const target = await problems.load(problem);
        subject.name ??= lastPartOf(target.name);
        return proofs.judge(target, script, rulesOf(this.settings, 'problem'));
      },
    });
  }

  private judgeRepair(attempt: RepairAttempt, subject: Subject): Promise<Verdict> {
    subject.repair = attempt.repair;
    return this.requireSource('a repair').repairs.judge(attempt, subject);
  }

  private requireSource(what: string): NonNullable<Judge['source']> {
    if (this.source) return this.source;
    throw new Refusal(`An attempt at ${what} needs its project: coqtainer check SOURCE ATTEMPTS.`);
  }

  /** Jobs with the same `key` in one project share a session on `file`. */
  private async runIn(
    opener: ProjectOpener,
    file: string,
    key: string,
    { locate, run }: Job<WarmSession, Verdict>,
  ): Promise<Verdict> {
    const start = () => this.startSession(opener, file);
    const pool = await (this.pool ??= this.startPool());
    return pool.run(
      { key: `${opener.key} ${key}`, group: opener.key, start },
      {
        locate: locate && ((warm) => locate(warm).catch(refuseAttempt)),
        run: (warm) => run(warm).catch(refuseAttempt),
      },
    );
  }

  private async startPool(): Promise<ProverPool<WarmSession>> {
    const { jobs } = await settleLimits(await this.context.runtime(), this.settings.limits);
    return new ProverPool(jobs);
  }

  private async startSession(opener: ProjectOpener, file: string): Promise<WarmSession> {
    const borrowed = await this.projects.borrow(opener);
    const session = await borrowed.project.open(file).catch((error: unknown) => {
      borrowed[Symbol.dispose]();
      return refuseAttempt(error);
    });
    return {
      run: borrowed.project.id,
      session,
      proofs: new ProofJudge(session),
      problems: new ProblemLoader(session),
      [Symbol.asyncDispose]: () => session.close().finally(borrowed[Symbol.dispose]),
    };
  }
}
