/** Turns an approach into a plan, and a plan into a candidate. */
import { isImageFailure, UnreachableRepository } from '../image/build-failure.js';
import { type Plan, planFor, type PlanRequest } from '../image/plan.js';
import type { Asked } from '../image/request.js';
import { BuildAborted, type CoqtainerError } from '../model/errors.js';
import type { LimitSettings } from '../options/pipeline.js';
import type { Project } from '../project/project.js';
import type { RuntimeContext } from '../runtime/context.js';
import type { BuildContext } from '../trace/built-project.js';
import { type Approach, describeChanges, requestFor } from './approach.js';
import { buildPlan } from './build-plan.js';
import { builtCandidate, type Candidate, unbuiltCandidate } from './candidate.js';

export interface SearchTarget {
  project: Project;
  request: PlanRequest;
  /** The only versions to try, in place of the request's. */
  versions?: Asked<string>[];
  /** Whether the build command must stay as it is. */
  keepsBuild?: boolean;
  /** Replaces `planFor`. */
  plan?: (request: PlanRequest) => Promise<Plan>;
  logFolder: (plan: Plan) => string | Promise<string>;
  /** Listens to the compilers of each build. */
  listener?: BuildContext['listener'];
  onTry?: (plan: Plan) => void;
  onResult?: (candidate: Candidate) => void;
}

/** It remembers the images that could not be made, so one builder may serve many commits. */
export class Builder {
  private readonly failedImages = new Map<string, CoqtainerError>();
  private opamOutage: CoqtainerError | undefined;

  constructor(
    private readonly limits: LimitSettings,
    readonly context: RuntimeContext,
  ) {}

  async plan(target: Omit<SearchTarget, 'logFolder'>, approach: Approach): Promise<Plan> {
    const request = requestFor(target.request, approach);
    const plan = await (target.plan?.(request) ?? planFor(target.project, request, this.context));
    return {
      ...plan,
      reason: approach.reason ?? plan.reason,
      // A search has tried the other versions that could work.
      advice: request.build.search === false ? plan.advice : undefined,
      warnings: [...plan.warnings, ...describeChanges(approach)],
    };
  }

  async build(
    approach: Approach,
    plan: Plan,
    logFolder: string,
    watching: Pick<BuildContext, 'signal' | 'endless' | 'onStall' | 'listener'> = {},
  ): Promise<Candidate> {
    const image = JSON.stringify([plan.blueprint, plan.unmet?.message]);
    const { toolchain, opam } = plan.blueprint;
    const needsOpam = toolchain.kind === 'opam' || (toolchain.kind === 'debian' && opam !== null);
    const known = this.failedImages.get(image) ?? (needsOpam ? this.opamOutage : undefined);
    if (known) return unbuiltCandidate(approach, plan, known);

    try {
      const admitting = {
        ...plan,
        admitsBroken: plan.admitsBroken && approach.admitsBroken !== false,
      };
      const built = await buildPlan(admitting, this.limits, logFolder, {
        ...this.context,
        ...watching,
      });
      return await builtCandidate(approach, plan, built);
    } catch (error) {
      watching.signal?.throwIfAborted();
      if (error instanceof BuildAborted) return unbuiltCandidate(approach, plan, error);
      if (!isImageFailure(error)) throw error;
      this.failedImages.set(image, error);
      if (error instanceof UnreachableRepository) this.opamOutage = error;
      return unbuiltCandidate(approach, plan, error);
    }
  }
}
