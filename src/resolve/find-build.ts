/** From the source that a command is given to its best build. */
import { findBenchmarkLock } from '../image/benchmark-lock.js';
import { describeToolchain } from '../image/blueprint.js';
import { type Lock, readLock } from '../image/lock.js';
import { type Plan, planFor } from '../image/plan.js';
import { requestFrom } from '../image/request.js';
import type { TaskContext } from '../model/progress.js';
import type { LimitSettings, PlanSettings } from '../options/pipeline.js';
import { Dependencies } from '../project/dependencies.js';
import { loadProject, type Project } from '../project/project.js';
import { isArchiveUrl, isUrl } from '../project/url.js';
import type { RuntimeContext } from '../runtime/context.js';
import { Builder, type SearchTarget } from './builder.js';
import { type Candidate, hadImage, wasLimited } from './candidate.js';
import { describeCause } from './explain.js';
import { recallWinner, rememberWinner } from './memory.js';
import { firstApproach, follow, type Found, search } from './search.js';

/** A project and what is asked of it. Disposing of it removes the fetched copies of sources. */
export interface LoadedSource
  extends Pick<SearchTarget, 'project' | 'request' | 'plan'>, AsyncDisposable {}

const SHOWN_SCRIPT_LENGTH = 100;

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

export async function findBuild(
  source: LoadedSource,
  limits: LimitSettings,
  logFolder: SearchTarget['logFolder'],
  context: RuntimeContext,
  listener?: SearchTarget['listener'],
): Promise<Found> {
  const builder = new Builder(limits, context);
  const tried: Candidate[] = [];
  const target: SearchTarget = {
    ...source,
    logFolder,
    listener,
    onTry: (plan) => announce(plan, context, tried.at(-1)),
    onResult: (candidate) => tried.push(candidate),
  };

  const winner =
    limits.rebuild || source.request.build.search === false
      ? undefined
      : await recallWinner(source);
  if (winner) {
    const found = await follow(winner.approach, target, builder, winner.attempts);
    // A lower limit may be why it does worse now, and then no other way would do better.
    if (found.compiled === winner.compiled || wasLimited(found)) return found;
    await found[Symbol.asyncDispose]();
  }

  const found = await search(target, builder);
  const isFinal = !found.failure || tried.every((each) => hadImage(each) && !wasLimited(each));
  if (found.attempts.length > 1 && isFinal)
    await rememberWinner(source, found).catch(() => undefined);
  return found;
}

/** The plan that a build would start with. It needs a runtime only to look into the user's own image. */
export async function planProject(
  source: string,
  settings: PlanSettings,
  context: RuntimeContext,
): Promise<Plan & AsyncDisposable> {
  const loaded = await loadSource(source, settings, context);
  try {
    const winner = loaded.request.build.search === false ? undefined : await recallWinner(loaded);
    const plan = await new Builder({}, context).plan(
      loaded,
      winner?.approach ?? (await firstApproach(loaded)),
    );
    announce(plan, context);
    return { ...plan, [Symbol.asyncDispose]: () => loaded[Symbol.asyncDispose]() };
  } catch (error) {
    await loaded[Symbol.asyncDispose]();
    throw error;
  }
}

function announce(
  { blueprint, reason, warnings, build }: Plan,
  { onProgress }: TaskContext,
  last?: Candidate,
): void {
  const tell = (text: string) => onProgress?.({ type: 'info', text });
  const cause = last?.errors.find(({ message }) => message !== '');
  if (last?.failure) tell(`That failed: ${cause ? describeCause(cause) : last.failure.message}`);
  tell(`${describeToolchain(blueprint.toolchain)}, because ${reason}`);
  for (const text of warnings) onProgress?.({ type: 'warning', text });
  const isShort = build.script.length <= SHOWN_SCRIPT_LENGTH && !build.script.includes('\n');
  tell(`Build: ${build.system}, because ${build.reason}${isShort ? `: ${build.script}` : ''}`);
}
