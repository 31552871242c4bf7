/** Extracts commits one after another, each with the first Coq that builds it. */
import type { Dataset } from '../dataset/dataset.js';
import { reportRun } from '../dataset/status.js';
import type { Engine } from '../engine/engine.js';
import { CoqtainerError } from '../errors.js';
import {
  type Attempted,
  type ExtractOptions,
  extractPlan,
  type ExtractResult,
} from '../extract/extract.js';
import { isImageFailure, NO_IMAGE } from '../extract/failed-run.js';
import { runIdOf } from '../extract/run-row.js';
import { describeToolchain } from '../image/blueprint.js';
import { UnreachableRepository } from '../image/build-failure.js';
import { mayFallBackOnDebian, type Wishes } from '../image/follow-manifest.js';
import { type Plan, planFor } from '../image/plan.js';
import { type Identity, type Project, readProject, unreadProject } from '../project/project.js';
import type { FetchedSource } from '../project/source.js';
import { buildProject } from '../trace/built-project.js';
import { judgeFiles, judgeRun } from '../trace/outcomes.js';
import { versionsFor } from './versions.js';

export interface CommitOptions extends Omit<
  ExtractOptions,
  'coq' | 'commit' | 'lock' | 'mayMatchNothing'
> {
  /** Try only these versions. By default, all that a commit allows. */
  coq?: string | string[];
  /** Keep a run for each version, and not only for the first that builds. */
  allVersions?: boolean;
}

export interface ExtractedCommit {
  runs: ExtractResult[];
  /** Each toolchain that was tried, and what came of it. */
  attempts: { toolchain: string; error: string | null }[];
}

interface Trial extends AsyncDisposable {
  plan: Plan;
  wishes: Wishes;
  attempted: Attempted;
  failure: CoqtainerError | undefined;
  /** How many files compiled, or -1 without an image. */
  score: number;
}

/** What is wrong with the commit itself, and not with the flags or this host. */
const OF_THE_COMMIT = ['bad-opam-file', 'no-toolchain'];

export class CommitExtractor {
  /** An image that could not be made is not tried again for every commit. */
  private readonly lostImages = new Map<string, CoqtainerError>();
  private opamOutage: CoqtainerError | undefined;
  private readonly asked: string[];
  private readonly keepsAll: boolean;
  private readonly options: ExtractOptions;

  constructor(
    private readonly engine: Engine,
    private readonly dataset: Dataset,
    { coq = [], allVersions = false, ...options }: CommitOptions,
  ) {
    this.keepsAll = allVersions;
    this.asked = [coq].flat();
    this.options = { ...options, mayMatchNothing: true };
  }

  async extract(
    { lack, ...fetched }: FetchedSource & { lack?: CoqtainerError },
    identity: Identity,
  ): Promise<ExtractedCommit> {
    let read: Project | undefined;
    try {
      if (lack) throw lack;
      read = await readProject(fetched, identity, this.options);
      return await this.search(read);
    } catch (error) {
      // Whatever keeps it from being read is of this commit, such as a --package that it lacks.
      if (!(error instanceof CoqtainerError) || (read && !OF_THE_COMMIT.includes(error.code)))
        throw error;
      const project = unreadProject(fetched, { ...identity, manifest: undefined });
      return { runs: [await this.recordUnplanned(project, error)], attempts: [] };
    }
  }

  private async search(project: Project): Promise<ExtractedCommit> {
    const { runs, attempts }: ExtractedCommit = { runs: [], attempts: [] };
    const store = async ({ plan, wishes, attempted }: Trial) =>
      runs.push(await this.store(plan, wishes, attempted));

    // Of the failures, only the one that got furthest is replayed.
    let best: Trial | undefined;
    try {
      for (const coq of versionsFor(project, this.asked, this.options)) {
        const trial = await this.tryVersion(project, coq);
        const toolchain = describeToolchain(trial.plan.blueprint.toolchain);
        attempts.push({ toolchain, error: trial.failure?.message ?? null });
        const isBest = !best || this.keepsAll || !trial.failure || trial.score > best.score;
        await (isBest ? best : trial)?.[Symbol.asyncDispose]();
        if (isBest) best = trial;
        if (this.keepsAll) await store(trial);
        else if (!trial.failure) break;
      }
      if (best && !this.keepsAll) await store(best);
    } finally {
      await best?.[Symbol.asyncDispose]();
    }
    return { runs, attempts };
  }

  private async tryVersion(project: Project, coq: string | undefined): Promise<Trial> {
    const trial = await this.build(project, { coq });
    const mayFallBack = mayFallBackOnDebian(project, { ...this.options, coq });
    return trial.failure instanceof UnreachableRepository && mayFallBack
      ? this.build(project, { coq, toolchain: 'debian' })
      : trial;
  }

  private async build(project: Project, wishes: Wishes): Promise<Trial> {
    const plan = await planFor(project, { ...this.options, ...wishes });
    const image = JSON.stringify([plan.blueprint, plan.unmet?.message]);
    const withoutImage = (failure: CoqtainerError): Trial => ({
      plan,
      wishes,
      attempted: { failure, reason: NO_IMAGE },
      failure,
      score: -1,
      [Symbol.asyncDispose]: () => Promise.resolve(),
    });
    const { kind } = plan.blueprint.toolchain;
    const lost = this.lostImages.get(image) ?? (kind === 'opam' ? this.opamOutage : undefined);
    if (lost) return withoutImage(lost);

    try {
      const logFolder = this.dataset.logFolder(runIdOf(plan));
      const built = await buildProject(this.engine, plan, { ...this.options, logFolder });
      const files = judgeFiles(built);
      return {
        plan,
        wishes,
        attempted: { built },
        failure: judgeRun(files, built).failure,
        score: files.filter(({ status }) => status === 'ok').length,
        [Symbol.asyncDispose]: () => built[Symbol.asyncDispose](),
      };
    } catch (error) {
      if (!isImageFailure(error)) throw error;
      this.lostImages.set(image, error);
      if (error instanceof UnreachableRepository) this.opamOutage = error;
      return withoutImage(error);
    }
  }

  /** A run needs a Coq for its name, so this one has that which would have been tried first. */
  private async recordUnplanned(project: Project, cause: CoqtainerError): Promise<ExtractResult> {
    const [coq] = versionsFor(project, this.asked, this.options);
    const options = { ...this.options, coq };
    // No row may hold a path of this host.
    const message = cause.code === 'no-coq-files' ? 'The commit has no .v file.' : cause.message;
    const failure = new CoqtainerError(cause.code, message, { hint: cause.hint, cause });
    const reason = 'no build could be planned for the commit';
    return this.store(await planFor(project, options), { coq }, { failure, reason });
  }

  /** An environment that cannot be had today is no reason to lose rows that were made in it. */
  private async store(plan: Plan, wishes: Wishes, attempted: Attempted): Promise<ExtractResult> {
    const extract = () => extractPlan(plan, { ...this.options, ...wishes }, attempted);
    if ('built' in attempted) return extract();
    const earlier = await this.dataset.findRun(runIdOf(plan)).catch(() => undefined);
    if (!earlier?.run.sentences) return extract();
    const text = `${attempted.failure.message} The commit's earlier run is kept.`;
    this.options.onProgress?.({ type: 'warning', text });
    return { ...(await reportRun(this.dataset, earlier)), replayed: 0, reused: 0 };
  }
}
