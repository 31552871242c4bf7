/** Extracts commits one after another, each with the best build that a search finds for it. */

import type { CommandContext } from '../dataset/context.js';
import { reportRun } from '../dataset/status.js';
import { BuildRecorder } from '../extract/build-recorder.js';
import { type Extractable, extractBuild, type ExtractResult } from '../extract/extract.js';
import { runIdOf } from '../extract/run-row.js';
import { requestFrom } from '../image/request.js';
import { CoqtainerError, type ErrorCode } from '../model/errors.js';
import type { CommitSettings } from '../options/history.js';
import {
  type Identity,
  type Project,
  projectWithoutOpamFiles,
  readProject,
} from '../project/project.js';
import type { FetchedSource } from '../project/source.js';
import { AS_REQUESTED } from '../resolve/approach.js';
import type { ToolchainAttempt } from '../resolve/attempt.js';
import { Builder, type SearchTarget } from '../resolve/builder.js';
import { type Candidate, toolchainAttemptOf, wasLimited } from '../resolve/candidate.js';
import { search, versionsOf } from '../resolve/search.js';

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
  private readonly builder: Builder;

  constructor(
    private readonly settings: CommitSettings,
    private readonly dependencies: Project[],
    private readonly context: CommandContext,
  ) {
    this.builder = new Builder(settings.limits, context);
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
    await using recorder = BuildRecorder.for(this.settings);
    const target: SearchTarget = {
      ...this.targetFor(project),
      listener: recorder,
      logFolder: (plan) => dataset.logFolder(runIdOf(plan)),
      onResult: (candidate) => tried.push(candidate),
    };
    const targets = this.settings.history.allVersions
      ? versionsOf(target).map((version) => ({ ...target, versions: version && [version] }))
      : [target];

    const runs: ExtractResult[] = [];
    for (const each of targets) {
      await using found = await search(each, this.builder);
      runs.push(await this.store(found, recorder));
    }
    const limited = tried.some(wasLimited) || runs.some((run) => run.limited);
    return { runs, attempts: tried.map(toolchainAttemptOf), limited };
  }

  private targetFor(project: Project): Omit<SearchTarget, 'logFolder'> {
    const { toolchain, build, history } = this.settings;
    return {
      project: { ...project, dependencies: this.dependencies },
      request: { toolchain: requestFrom(toolchain), build },
      versions: history.coq?.map((value) => ({ value, by: 'flag' })),
    };
  }

  /**
   * Stores a failed run. A run's id needs a Coq version, so it uses the first that would be tried.
   */
  private async storeUnplanned(project: Project, cause: CoqtainerError): Promise<ExtractResult> {
    const target = this.targetFor(project);
    const [coq] = versionsOf(target);
    const plan = await this.builder.plan(target, { ...AS_REQUESTED, choice: { coq } });
    // The original message contains a host path, which must not be stored in a row.
    const message = cause.code === 'no-coq-files' ? 'The commit has no .v file.' : cause.message;
    const failure = new CoqtainerError(cause.code, message, { hint: cause.hint, cause });
    return this.store({ plan, build: failure, failure, attempts: [] });
  }

  private async store(found: Extractable, recorder?: BuildRecorder): Promise<ExtractResult> {
    const { plan, build } = found;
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
    return extractBuild(found, recorder, { ...this.settings, replay }, this.context);
  }
}
