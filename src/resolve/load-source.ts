/** Fetches the source that a command is given, with its dependencies and its lock. */
import { findBenchmarkLock } from '../image/benchmark-lock.js';
import { type Lock, readLock } from '../image/lock.js';
import { planFor } from '../image/plan.js';
import { requestFrom } from '../image/request.js';
import type { PlanSettings } from '../options/pipeline.js';
import { Dependencies } from '../project/dependencies.js';
import { loadProject, type Project } from '../project/project.js';
import { isArchiveUrl, isUrl } from '../project/url.js';
import type { RuntimeContext } from '../runtime/context.js';
import type { SearchTarget } from './builder.js';

/** A project and what is asked of it. Disposing of it removes the fetched copies of sources. */
export interface LoadedSource
  extends Pick<SearchTarget, 'project' | 'request' | 'plan'>, AsyncDisposable {}

export async function loadSource(
  source: string,
  settings: PlanSettings,
  context: RuntimeContext,
): Promise<LoadedSource> {
  const { build } = settings;
  const lock = build.lock === undefined ? undefined : await readLock(build.lock);
  const lockedCommit = isUrl(source) && !isArchiveUrl(source) ? lock?.source.commit : undefined;
  const commit = settings.source.commit ?? lockedCommit ?? undefined;
  const own = await loadProject(source, { ...settings.source, commit }, context);
  let dependencies: Dependencies | undefined;
  const dispose = async () => {
    await dependencies?.[Symbol.asyncDispose]();
    await own[Symbol.asyncDispose]();
  };
  try {
    dependencies = await Dependencies.load(build.dependencies, own.manifest, context);
    const project = { ...own, dependencies: dependencies.projects };
    return {
      ...(await targetOf(project, settings, lock, context)),
      [Symbol.asyncDispose]: dispose,
    };
  } catch (error) {
    await dispose();
    throw error;
  }
}

async function targetOf(
  project: Project,
  { build, toolchain: options }: PlanSettings,
  givenLock: Lock | undefined,
  context: RuntimeContext,
): Promise<Omit<LoadedSource, keyof AsyncDisposable>> {
  const toolchain = requestFrom(options);
  const asksForOther = Object.values(toolchain).some(Boolean) || Boolean(build.depends?.length);
  const lock = givenLock ?? (asksForOther ? undefined : await findBenchmarkLock(project));
  // A benchmark must not drift, so a manifest that has its Coq is as fixed as a lock.
  const isFixed =
    lock !== undefined ||
    project.manifest?.settingsAt({ commit: project.commit?.id })['x-coq'] !== undefined;
  return {
    project,
    request: { toolchain, build: isFixed ? { ...build, search: false } : build },
    plan: (request) => planFor(project, request, context, lock),
  };
}
