/** Finds a source's best build, by a search or from the memory of one. */
import { describeToolchain } from '../image/blueprint.js';
import type { Plan } from '../image/plan.js';
import type { TaskContext } from '../model/progress.js';
import type { LimitSettings, PlanSettings } from '../options/pipeline.js';
import type { RuntimeContext } from '../runtime/context.js';
import { Builder, type SearchTarget } from './builder.js';
import { type Candidate, hadImage, wasLimited } from './candidate.js';
import { describeCause } from './explain.js';
import { type LoadedSource, loadSource } from './load-source.js';
import { recallWinner, rememberWinner } from './memory.js';
import { firstApproach, follow, type Found, search } from './search.js';

const SHOWN_SCRIPT_LENGTH = 100;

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
