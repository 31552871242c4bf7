/** Extracts commits one after another, each with the first Coq that builds it. */
import type { Dataset } from '../dataset/dataset.js';
import { reportRun } from '../dataset/status.js';
import { type Attempted, extractPlan, type ExtractResult } from '../extract/extract.js';
import { isImageFailure } from '../extract/failed-run.js';
import type { ExtractOptions } from '../extract/options.js';
import { runIdOf } from '../extract/run-row.js';
import { describeToolchain } from '../image/blueprint.js';
import { UnreachableRepository } from '../image/build-failure.js';
import { mayFallBackOnDebian, type Wishes } from '../image/follow-manifest.js';
import { type Plan, planFor, planTry } from '../image/plan.js';
import { BuildAborted, CoqtainerError } from '../model/errors.js';
import type { FixedReason } from '../model/file-outcome.js';
import {
  type Identity,
  type Project,
  projectWithoutOpamFiles,
  readProject,
} from '../project/project.js';
import type { FetchedSource } from '../project/source.js';
import type { Runtime } from '../runtime/runtime.js';
import { buildProject } from '../trace/built-project.js';
import { buildOutcome, fileOutcomes } from '../trace/outcomes.js';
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
  /** Whether a limit or a fault had a part in that. */
  limited: boolean;
}

interface Trial extends AsyncDisposable {
  plan: Plan;
  wishes: Wishes;
  attempted: Attempted;
  failure: CoqtainerError | undefined;
  /** How many files compiled, or -1 without a finished build. */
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
    private readonly runtime: Runtime,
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
      const project = projectWithoutOpamFiles(fetched, { ...identity, manifest: undefined });
      // A limit on the source may be why, and reading it again costs little.
      return { runs: [await this.recordUnplanned(project, error)], attempts: [], limited: true };
    }
  }

  private async search(project: Project): Promise<ExtractedCommit> {
    const { runs, attempts }: Omit<ExtractedCommit, 'limited'> = { runs: [], attempts: [] };
    let limited = false;
    const store = async ({ plan, wishes, attempted }: Trial) =>
      runs.push(await this.store(plan, wishes, attempted));

    // Of the failures, only the one that got furthest is replayed.
    let best: Trial | undefined;
    try {
      for (const coq of versionsFor(project, this.asked, this.options)) {
        const trial = await this.tryVersion(project, coq);
        const toolchain = describeToolchain(trial.plan.blueprint.toolchain);
        attempts.push({ toolchain, error: trial.failure?.message ?? null });
        limited ||=
          'built' in trial.attempted
            ? !trial.attempted.built.isRepeatable
            : trial.failure instanceof BuildAborted;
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
    return { runs, attempts, limited: limited || runs.some((run) => run.limited) };
  }

  private async tryVersion(project: Project, coq: string | undefined): Promise<Trial> {
    const trial = await this.build(project, { coq });
    const mayFallBack = mayFallBackOnDebian(project, { ...this.options, coq });
    return trial.failure instanceof UnreachableRepository && mayFallBack
      ? this.build(project, { coq, toolchain: 'debian' })
      : trial;
  }

  private async build(project: Project, wishes: Wishes): Promise<Trial> {
    const plan = await planTry(project, this.options, wishes);
    const image = JSON.stringify([plan.blueprint, plan.unmet?.message]);
    const unbuilt = (failure: CoqtainerError, reason: FixedReason = 'no-image'): Trial => ({
      plan,
      wishes,
      attempted: { failure, reason },
      failure,
      score: -1,
      [Symbol.asyncDispose]: () => Promise.resolve(),
    });
    const { kind } = plan.blueprint.toolchain;
    const lost = this.lostImages.get(image) ?? (kind === 'opam' ? this.opamOutage : undefined);
    if (lost) return unbuilt(lost);

    try {
      const logFolder = this.dataset.logFolder(runIdOf(plan));
      const built = await buildProject(this.runtime, plan, { ...this.options, logFolder });
      const files = fileOutcomes(built);
      return {
        plan,
        wishes,
        attempted: { built },
        failure: buildOutcome(files, built).failure,
        score: files.filter(({ status }) => status === 'ok').length,
        [Symbol.asyncDispose]: () => built[Symbol.asyncDispose](),
      };
    } catch (error) {
      if (error instanceof BuildAborted) return unbuilt(error, 'build-stopped');
      if (!isImageFailure(error)) throw error;
      this.lostImages.set(image, error);
      if (error instanceof UnreachableRepository) this.opamOutage = error;
      return unbuilt(error);
    }
  }

  /** A run needs a Coq for its name, so this one has that which would have been tried first. */
  private async recordUnplanned(project: Project, cause: CoqtainerError): Promise<ExtractResult> {
    const [coq] = versionsFor(project, this.asked, this.options);
    const options = { ...this.options, coq };
    // No row may hold a path of this host.
    const message = cause.code === 'no-coq-files' ? 'The commit has no .v file.' : cause.message;
    const failure = new CoqtainerError(cause.code, message, { hint: cause.hint, cause });
    const reason = 'no-plan';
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
    return { ...(await reportRun(this.dataset, earlier)), replayed: 0, reused: 0, limited: false };
  }
}
