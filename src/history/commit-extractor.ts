/** Extracts commits one after another, each with the first Coq that builds it. */

import type { CommandContext } from '../dataset/context.js';
import { reportRun } from '../dataset/status.js';
import { extractPlan, type ExtractResult } from '../extract/extract.js';
import { runIdOf } from '../extract/run-row.js';
import { type Plan, planFor } from '../image/plan.js';
import { askedBy, requestFrom, type ToolchainRequest } from '../image/request.js';
import { CoqtainerError, type ErrorCode } from '../model/errors.js';
import type { CommitSettings } from '../options/history.js';
import {
  type Identity,
  type Project,
  projectWithoutOpamFiles,
  readProject,
} from '../project/project.js';
import type { FetchedSource } from '../project/source.js';
import {
  attemptOf,
  type Candidate,
  type ToolchainAttempt,
  wasLimited,
} from '../resolve/candidate.js';
import { type SearchTarget, ToolchainSearch } from '../resolve/search.js';
import { versionsToTry } from '../resolve/versions.js';

export interface ExtractedCommit {
  runs: ExtractResult[];
  /** Each version that was tried, with its outcome. */
  attempts: ToolchainAttempt[];
  /** Whether a limit or a fault affected the outcome. */
  limited: boolean;
}

/** Errors caused by the commit itself rather than by the flags or the host. */
const COMMIT_ERRORS: ErrorCode[] = ['bad-opam-file', 'no-toolchain'];

/** In seconds. A commit that never finishes must not block the rest of the history. */
const DEFAULT_REPLAY_TIMEOUT = 4 * 3600;

export class CommitExtractor {
  private readonly search: ToolchainSearch;
  private readonly request: ToolchainRequest;

  constructor(
    private readonly settings: CommitSettings,
    private readonly context: CommandContext,
  ) {
    this.search = new ToolchainSearch(settings.limits, context);
    this.request = requestFrom(settings.toolchain);
  }

  async extract(
    { lack, ...fetched }: FetchedSource & { lack?: CoqtainerError },
    identity: Identity,
  ): Promise<ExtractedCommit> {
    let read: Project | undefined;
    try {
      if (lack) throw lack;
      read = await readProject(fetched, identity, this.settings.source);
      return await this.extractProject(read);
    } catch (error) {
      // Any error in reading the project is specific to this commit, such as a missing --package.
      if (!(error instanceof CoqtainerError) || (read && !COMMIT_ERRORS.includes(error.code)))
        throw error;
      const project = projectWithoutOpamFiles(fetched, { ...identity, manifest: undefined });
      // A size limit on the source may be the cause, and reading it again is cheap.
      return { runs: [await this.storeUnplanned(project, error)], attempts: [], limited: true };
    }
  }

  private async extractProject(project: Project): Promise<ExtractedCommit> {
    const dataset = await this.context.dataset();
    const tried: Candidate[] = [];
    const target: SearchTarget = {
      project,
      request: this.request,
      versions: this.versionsFor(project),
      plan: (request) => this.plan(project, request),
      logFolder: (plan) => dataset.logFolder(runIdOf(plan)),
      onResult: (candidate) => tried.push(candidate),
    };

    const runs: ExtractResult[] = [];
    const kept = this.settings.history.allVersions
      ? this.search.each(target)
      : [await this.search.best(target)];
    for await (await using candidate of kept)
      runs.push(await this.store(candidate.plan, candidate.build));

    const limited = tried.some(wasLimited) || runs.some((run) => run.limited);
    return { runs, attempts: tried.map(attemptOf), limited };
  }

  private versionsFor(project: Project): SearchTarget['versions'] {
    const asked = (this.settings.history.coq ?? []).flatMap((coq) => askedBy('flag', coq) ?? []);
    return versionsToTry(project, asked, this.request);
  }

  private plan(project: Project, toolchain: ToolchainRequest): Promise<Plan> {
    return planFor(project, { toolchain, build: this.settings.build }, this.context);
  }

  /**
   * Stores a failed run. A run's id needs a Coq version, so it uses the first that would be tried.
   */
  private async storeUnplanned(project: Project, cause: CoqtainerError): Promise<ExtractResult> {
    const [coq] = this.versionsFor(project);
    // The original message contains a host path, which must not be stored in a row.
    const message = cause.code === 'no-coq-files' ? 'The commit has no .v file.' : cause.message;
    const failure = new CoqtainerError(cause.code, message, { hint: cause.hint, cause });
    return this.store(await this.plan(project, { ...this.request, coq }), failure);
  }

  private async store(plan: Plan, build: Candidate['build']): Promise<ExtractResult> {
    // Keep the earlier rows if the environment that produced them is unavailable now.
    if (build instanceof CoqtainerError) {
      const dataset = await this.context.dataset();
      const earlier = await dataset.findRun(runIdOf(plan)).catch(() => undefined);
      if (earlier?.run.sentences) {
        const text = `${build.message} The commit's earlier run is kept.`;
        this.context.onProgress?.({ type: 'warning', text });
        return { ...(await reportRun(dataset, earlier)), replayed: 0, reused: 0, limited: false };
      }
    }
    const replay = {
      replayTimeout: DEFAULT_REPLAY_TIMEOUT,
      ...this.settings.replay,
      mayMatchNothing: true,
    };
    return extractPlan(plan, { ...this.settings, replay }, this.context, build);
  }
}
