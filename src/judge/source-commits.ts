/** Finds the project for an attempt, which may be for another commit than the source's own. */
import pLimit from 'p-limit';

import type { CommandContext } from '../dataset/context.js';
import type { RunId } from '../dataset/fields.js';
import { Repository } from '../history/repository.js';
import { CoqtainerError } from '../model/errors.js';
import { parseOptions } from '../options/parse.js';
import { PLAN_OPTIONS } from '../options/pipeline.js';
import type { CheckSettings, SessionSettings } from '../options/sessions.js';
import { loadProject, nameOfSource } from '../project/project.js';
import type { CommitRun } from '../repair/pairs.js';
import { affectsOnlyOneCommit, rebuild } from '../repair/rebuild.js';
import { openBuilt, type OpenProject, openSource } from '../session/open-project.js';
import type { FileReference } from './attempts.js';
import type { ProjectOpener } from './shared-projects.js';
import { Refusal } from './verdict.js';

/**
 * Judging needs no goals. The sentence timeout is left out because it applies only to attempts, not
 * to the file's own sentences.
 */
export function sessionSettingsOf({ prover }: CheckSettings): SessionSettings {
  return { ...prover, detail: 'none' };
}

export class SourceCommits implements AsyncDisposable {
  /** The source as it was given. */
  readonly own: ProjectOpener;
  private readonly openers = new Map<string, Promise<ProjectOpener>>();
  /** The repository has one work tree. */
  private readonly oneAtATime = pLimit(1);
  private ownCommit: Promise<string | undefined> | undefined;
  private opening: Promise<Repository> | undefined;

  constructor(
    private readonly source: string,
    private readonly settings: CheckSettings,
    private readonly context: CommandContext,
  ) {
    this.own = {
      key: `source ${source}`,
      open: async () => {
        const project = await this.open(settings.source.commit);
        this.ownCommit ??= Promise.resolve(project.id.commit ?? undefined);
        return project;
      },
    };
  }

  repository(): Promise<Repository> {
    return (this.opening ??= Repository.open(this.source, this.context));
  }

  async projectName(): Promise<string> {
    const { name } = this.settings.source;
    return name ?? (await this.repositoryIfAny())?.identity.name ?? nameOfSource(this.source);
  }

  /** If the source lacks the commit, this is its own, and the attempt then fails to match it. */
  async openerFor({ commit, coq, file_sha256 }: FileReference): Promise<ProjectOpener> {
    const { source, build } = this.settings;
    if (commit === undefined || (source.commit ?? build.lock) !== undefined) return this.own;
    const ownCommit = await (this.ownCommit ??= this.readOwnCommit());
    // A folder that is no commit, as a clone without its submodules, is known by the file's hash.
    if (ownCommit?.startsWith(commit) ?? file_sha256 !== undefined) return this.own;
    const key = `${commit} ${coq ?? ''}`;
    const opener = this.openers.get(key) ?? this.oneAtATime(() => this.find(commit, coq));
    this.openers.set(key, opener);
    return opener;
  }

  /** Builds a run of the dataset again, in exactly its environment. */
  rebuild(run: CommitRun): ReturnType<typeof rebuild> {
    const { settings, context } = this;
    return this.oneAtATime(async () =>
      rebuild(await this.repository(), run, settings.limits, context),
    ).catch(refuseBuild);
  }

  /** Opens the run of a port: in its locked environment, and with its broken proofs admitted. */
  async openPort(run: RunId): Promise<OpenProject> {
    const { source, settings, context } = this;
    const lock = (await context.dataset()).lockFile(run);
    const isKnown = run.commit !== null && (await (await this.repositoryIfAny())?.has(run.commit));
    const { limits, source: given } = settings;
    const options = {
      ...given,
      commit: isKnown ? run.commit : given.commit,
      lock,
      admitBroken: true,
    };
    const plan = parseOptions(PLAN_OPTIONS, options);
    const session = sessionSettingsOf(settings);
    return openSource(source, { ...plan, limits, session }, context).catch(refuseBuild);
  }

  async [Symbol.asyncDispose](): Promise<void> {
    await (await this.opening?.catch(() => undefined))?.[Symbol.asyncDispose]();
  }

  private repositoryIfAny(): Promise<Repository | undefined> {
    return this.repository().catch((error: unknown) => {
      if (error instanceof CoqtainerError && error.code === 'no-history') return undefined;
      throw error;
    });
  }

  private async find(given: string, coq: string | undefined): Promise<ProjectOpener> {
    const repository = await this.repositoryIfAny();
    if (!repository || !(await repository.has(given))) return this.own;
    const commit = await repository.resolve(given);
    const run = await this.findRun(repository, commit, coq);
    const key = `${this.own.key} ${commit}`;
    if (!run) return { key, open: () => this.open(commit).catch(refuseBuild) };
    const session = sessionSettingsOf(this.settings);
    return {
      key: `${key} ${run.coq}`,
      open: async () => openBuilt(run, await this.rebuild(run), session, this.context),
    };
  }

  private async readOwnCommit(): Promise<string | undefined> {
    await using project = await loadProject(this.source, this.settings.source, this.context);
    return project.commit?.id;
  }

  private async findRun(
    { identity }: Repository,
    commit: string,
    coq: string | undefined,
  ): Promise<CommitRun | undefined> {
    const { source, toolchain } = this.settings;
    const dataset = await this.context.dataset().catch(() => undefined);
    const wanted = { project: source.name ?? identity.name, commit, coq: toolchain.coq ?? coq };
    for await (const { run } of dataset?.runs(wanted) ?? [])
      if (run.status === 'ok' || run.status === 'partial')
        return { project: run.project, commit, coq: run.coq };
    return undefined;
  }

  private open(commit: string | undefined): Promise<OpenProject> {
    const { source, settings, context } = this;
    const session = sessionSettingsOf(settings);
    return openSource(
      source,
      { ...settings, source: { ...settings.source, commit }, session },
      context,
    );
  }
}

/** Turns a failure to build one project among several into a refusal of its attempts. */
export function refuseBuild(error: unknown): never {
  const isOwnFault =
    affectsOnlyOneCommit(error) ||
    (error instanceof CoqtainerError && ['no-toolchain', 'no-coq-files'].includes(error.code));
  throw isOwnFault ? new Refusal(`${error.message} ${error.hint}`) : error;
}
