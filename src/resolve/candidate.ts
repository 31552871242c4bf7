/** One plan that a search has tried, and how it compares with another. */

import { z } from 'zod';

import { describeToolchain } from '../image/blueprint.js';
import { isImageFailure } from '../image/build-failure.js';
import type { Plan } from '../image/plan.js';
import { BuildAborted, CoqtainerError } from '../model/errors.js';
import type { BuiltProject } from '../trace/built-project.js';
import { buildOutcome, fileOutcomes } from '../trace/outcomes.js';
import type { InferredDependency } from './infer.js';

export interface Candidate extends AsyncDisposable {
  plan: Plan;
  /** The build, whose sandbox stays until this is disposed of, or why there is none. */
  build: BuiltProject | CoqtainerError;
  /** Undefined if the whole project builds. */
  failure: CoqtainerError | undefined;
  /** How many files compiled. */
  compiled: number;
  /** The dependencies that the search added. */
  inferred: InferredDependency[];
  /** Whether its failure was known from an earlier plan, so that nothing was run. */
  wasSkipped: boolean;
}

export const attemptSchema = z.object({ toolchain: z.string(), error: z.string().nullable() });
/** A candidate as reports list it. */
export type ToolchainAttempt = z.infer<typeof attemptSchema>;

export function builtCandidate(plan: Plan, built: BuiltProject): Candidate {
  const files = fileOutcomes(built);
  return {
    plan,
    build: built,
    failure: buildOutcome(files, built).failure,
    compiled: files.filter(({ status }) => status === 'ok').length,
    inferred: [],
    wasSkipped: false,
    [Symbol.asyncDispose]: () => built[Symbol.asyncDispose](),
  };
}

export function unbuiltCandidate(
  plan: Plan,
  failure: CoqtainerError,
  wasSkipped = false,
): Candidate {
  const nothing = { compiled: 0, inferred: [], [Symbol.asyncDispose]: () => Promise.resolve() };
  return { plan, build: failure, failure, wasSkipped, ...nothing };
}

export function hadImage({ build }: Candidate): boolean {
  return !isImageFailure(build);
}

/** Whether a limit had a part in its result, so that other limits may give another. */
export function wasLimited({ build }: Candidate): boolean {
  return build instanceof CoqtainerError ? build instanceof BuildAborted : !build.isRepeatable;
}

export function isBetter(one: Candidate, other: Candidate): boolean {
  return rank(one) > rank(other);
}

export function attemptOf({ plan, failure }: Candidate): ToolchainAttempt {
  return {
    toolchain: describeToolchain(plan.blueprint.toolchain),
    error: failure?.message ?? null,
  };
}

/** Where nothing compiled, a finished build tells more than a stopped one, and that more than no image. */
function rank(candidate: Candidate): number {
  if (!candidate.failure) return Infinity;
  if (!(candidate.build instanceof CoqtainerError)) return candidate.compiled;
  return hadImage(candidate) ? -1 : -2;
}
