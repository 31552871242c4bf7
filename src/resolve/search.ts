/** Looks for the toolchain, and if asked the undeclared dependencies, with which a project builds. */

import { isImageFailure, UnreachableRepository } from '../image/build-failure.js';
import { mayFallBackOnDebian } from '../image/follow-manifest.js';
import type { Plan } from '../image/plan.js';
import type { Asked, ToolchainRequest } from '../image/request.js';
import { BuildAborted, CoqtainerError } from '../model/errors.js';
import type { LimitSettings } from '../options/pipeline.js';
import type { Project } from '../project/project.js';
import type { RuntimeContext } from '../runtime/context.js';
import { buildProject } from '../trace/built-project.js';
import {
  builtCandidate,
  type Candidate,
  hadImage,
  isBetter,
  unbuiltCandidate,
} from './candidate.js';
import type { InferredDependency } from './infer.js';
import { findMissingDependencies, withUnknownLibraries } from './missing-dependencies.js';

export interface SearchTarget {
  project: Project;
  /** What the user has asked for. Each of `versions` takes the place of its Coq in turn. */
  request: ToolchainRequest;
  versions: (Asked<string> | undefined)[];
  plan: (request: ToolchainRequest, inferred: InferredDependency[]) => Promise<Plan>;
  logFolder: (plan: Plan) => string;
  /** The dependencies to start with. If given, each failed build may add more. */
  guesses?: InferredDependency[];
  onTry?: (plan: Plan, inferred: InferredDependency[]) => void;
  /** Hears of each version's result. */
  onResult?: (candidate: Candidate) => void;
  /** Hears of each plan that Debian's Coq replaces, because opam's repositories cannot be reached. */
  onFallback?: (candidate: Candidate) => void;
}

const MAX_DEPENDENCY_ROUNDS = 4;

/** It remembers the images that could not be made, so one search may serve many commits. */
export class ToolchainSearch {
  private readonly failedImages = new Map<string, CoqtainerError>();
  private opamOutage: CoqtainerError | undefined;

  constructor(
    private readonly limits: LimitSettings,
    private readonly context: RuntimeContext,
  ) {}

  /** The first version that builds the project, or else the first of those that got furthest. */
  async best(target: SearchTarget): Promise<Candidate> {
    await using leader = new Leader();
    for await (const candidate of this.each(target)) {
      await leader.offer(candidate, isBetter);
      if (!candidate.failure) break;
    }
    return leader.release();
  }

  /** A candidate for each version. The caller disposes of them. */
  async *each(target: SearchTarget): AsyncGenerator<Candidate> {
    for (const coq of target.versions) {
      const request = { ...target.request, coq };
      const candidate = await (target.guesses
        ? this.inferDependencies(target, request, target.guesses)
        : this.build(target, request, []));
      target.onResult?.(candidate);
      yield candidate;
    }
  }

  private async inferDependencies(
    target: SearchTarget,
    request: ToolchainRequest,
    guesses: InferredDependency[],
  ): Promise<Candidate> {
    await using leader = new Leader();
    for (let round = 0, inferred = guesses; round <= MAX_DEPENDENCY_ROUNDS; round++) {
      const candidate = await this.build(target, request, inferred);
      const more = await this.diagnose(candidate);
      // Where nothing compiles, the latest failure is the one that is left to fix.
      await leader.offer(
        candidate,
        (next, best) => isBetter(next, best) || next.compiled + best.compiled === 0,
      );

      // A guess from the sources alone may be what keeps an image from being made.
      const isGuessToBlame = round === 0 && inferred.length > 0 && !hadImage(candidate);
      if (!isGuessToBlame && more.length === 0) break;
      inferred = isGuessToBlame ? [] : [...inferred, ...more];
    }
    return leader.release();
  }

  /** Returns the packages that a failed build asks for, and adds those that nobody has to its failure. */
  private async diagnose(candidate: Candidate): Promise<InferredDependency[]> {
    const { plan, build, failure } = candidate;
    if (!failure || build instanceof CoqtainerError) return [];
    try {
      const { packages, unknown } = await findMissingDependencies(plan, build);
      candidate.failure = withUnknownLibraries(failure, unknown);
      return packages;
    } catch (error) {
      await candidate[Symbol.asyncDispose]();
      throw error;
    }
  }

  private async build(
    target: SearchTarget,
    request: ToolchainRequest,
    inferred: InferredDependency[],
  ): Promise<Candidate> {
    const candidate = {
      ...(await this.buildPlan(target, await target.plan(request, inferred), inferred)),
      inferred,
    };
    if (
      !(candidate.failure instanceof UnreachableRepository) ||
      !mayFallBackOnDebian(target.project, request)
    )
      return candidate;
    target.onFallback?.(candidate);
    return this.build(
      target,
      { ...request, toolchain: { value: 'debian', by: 'search' } },
      inferred,
    );
  }

  private async buildPlan(
    target: SearchTarget,
    plan: Plan,
    inferred: InferredDependency[],
  ): Promise<Candidate> {
    const image = JSON.stringify([plan.blueprint, plan.unmet?.message]);
    const needsOpam = plan.blueprint.toolchain.kind === 'opam';
    const known = this.failedImages.get(image) ?? (needsOpam ? this.opamOutage : undefined);
    if (known) return unbuiltCandidate(plan, known, true);

    target.onTry?.(plan, inferred);
    try {
      return builtCandidate(
        plan,
        await buildProject(plan, this.limits, target.logFolder(plan), this.context),
      );
    } catch (error) {
      if (error instanceof BuildAborted) return unbuiltCandidate(plan, error);
      if (!isImageFailure(error)) throw error;
      this.failedImages.set(image, error);
      if (error instanceof UnreachableRepository) this.opamOutage = error;
      return unbuiltCandidate(plan, error);
    }
  }
}

/** Holds the best candidate so far, and disposes of every other. */
class Leader implements AsyncDisposable {
  private best: Candidate | undefined;

  async offer(
    next: Candidate,
    beats: (next: Candidate, best: Candidate) => boolean,
  ): Promise<void> {
    const { best } = this;
    const wins = !best || beats(next, best);
    if (wins) this.best = next;
    await (wins ? best : next)?.[Symbol.asyncDispose]();
  }

  /** Hands the best over to the caller, who must dispose of it. */
  release(): Candidate {
    const { best } = this;
    if (!best) throw new RangeError('A search needs at least one version.');
    this.best = undefined;
    return best;
  }

  async [Symbol.asyncDispose](): Promise<void> {
    await this.best?.[Symbol.asyncDispose]();
  }
}
