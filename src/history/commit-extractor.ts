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
  /** Each version that was tried, and what came of it. */
  attempts: ToolchainAttempt[];
  /** Whether a limit or a fault had a part in that. */
  limited: boolean;
}

/** These are faults of the commit itself, and not of the flags or of this host. */
const ERRORS_OF_A_COMMIT: ErrorCode[] = ['bad-opam-file', 'no-toolchain'];

/** In seconds. One endless commit must not hold up a whole history. */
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
      // Whatever keeps it from being read is of this commit, such as a --package that it lacks.
      if (!(error instanceof CoqtainerError) || (read && !ERRORS_OF_A_COMMIT.includes(error.code)))
        throw error;
      const project = projectWithoutOpamFiles(fetched, { ...identity, manifest: undefined });
      // A limit on the source may be why, and reading it again costs little.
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

  /** A run needs a Coq for its name, so this one gets the Coq that would have been tried first. */
  private async storeUnplanned(project: Project, cause: CoqtainerError): Promise<ExtractResult> {
    const [coq] = this.versionsFor(project);
    // No row may hold a path of this host.
    const message = cause.code === 'no-coq-files' ? 'The commit has no .v file.' : cause.message;
    const failure = new CoqtainerError(cause.code, message, { hint: cause.hint, cause });
    return this.store(await this.plan(project, { ...this.request, coq }), failure);
  }

  private async store(plan: Plan, build: Candidate['build']): Promise<ExtractResult> {
    // An environment that cannot be had today is no reason to lose rows that were made in it.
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
