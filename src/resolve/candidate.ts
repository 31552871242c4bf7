/** One plan that a search has tried, and how it compares with another. */
import { compareKeys } from '../collections/compare-keys.js';
import { describeToolchain, kindOf } from '../image/blueprint.js';
import { isImageFailure } from '../image/build-failure.js';
import type { Plan } from '../image/plan.js';
import { BuildAborted, CoqtainerError } from '../model/errors.js';
import { isCompiled } from '../model/file-outcome.js';
import type { BuiltProject } from '../trace/built-project.js';
import { type CompileError, readCompileErrors } from '../trace/compile-errors.js';
import { buildOutcome, fileOutcomes, type FileResult } from '../trace/outcomes.js';
import type { Approach } from './approach.js';
import type { BuildAttempt, ToolchainAttempt } from './attempt.js';

export interface Candidate extends AsyncDisposable {
  approach: Approach;
  plan: Plan;
  /** The build, whose sandbox stays until this is disposed of, or why there is none. */
  build: BuiltProject | CoqtainerError;
  /** Undefined if the whole project builds. */
  failure: CoqtainerError | undefined;
  files: FileResult[];
  /** How many files compiled. */
  compiled: number;
  /** What coqc said of each file that failed. */
  errors: CompileError[];
}

export async function builtCandidate(
  approach: Approach,
  plan: Plan,
  built: BuiltProject,
): Promise<Candidate> {
  const files = fileOutcomes(built);
  const { failure } = buildOutcome(files, built, plan.advice);
  return {
    approach,
    plan,
    build: built,
    failure,
    files,
    compiled: files.filter(isCompiled).length,
    errors: failure ? await readCompileErrors(built.log, files) : [],
    [Symbol.asyncDispose]: () => built[Symbol.asyncDispose](),
  };
}

export function unbuiltCandidate(
  approach: Approach,
  plan: Plan,
  failure: CoqtainerError,
): Candidate {
  const nothing = {
    files: [],
    compiled: 0,
    errors: [],
    [Symbol.asyncDispose]: () => Promise.resolve(),
  };
  return { approach, plan, build: failure, failure, ...nothing };
}

export function hadImage({ build }: Candidate): boolean {
  return !isImageFailure(build);
}

/** Whether a limit had a part in its result, so that other limits may give another. */
export function wasLimited({ build, files }: Candidate): boolean {
  if (build instanceof CoqtainerError) return build instanceof BuildAborted;
  return (
    build.exitCode === null ||
    (!build.isRepeatable && files.some(({ status }) => status === 'failed'))
  );
}

/** `next` was tried after `best`. */
export function isBetter(next: Candidate, best: Candidate): boolean {
  // A generated build can succeed by leaving out the files that only the project's own can make.
  const leavesOut = next.plan.build.system === 'generated' && next.compiled < best.compiled;
  if (leavesOut) return false;
  const lead = compareKeys(scoreOf(next), scoreOf(best));
  // Once a package has been added, the later failure is the one that is left to fix.
  const isSameCoq = next.plan.blueprint.toolchain.coq === best.plan.blueprint.toolchain.coq;
  const hasMore = next.approach.inferred.length > best.approach.inferred.length;
  return lead === 0 ? isSameCoq && hasMore : lead > 0;
}

export function attemptOf(candidate: Candidate): BuildAttempt {
  const { plan, failure, compiled } = candidate;
  const ofFailure = compiled > 0 ? 'partial' : hadImage(candidate) ? 'build-error' : 'other-error';
  return {
    ...stoppedAttempt(plan),
    outcome: failure ? ofFailure : 'ok',
    compiled,
    error: failure?.message ?? null,
  };
}

export function stoppedAttempt({ blueprint: { toolchain }, build }: Plan): BuildAttempt {
  return {
    coq: toolchain.coq,
    toolchain: kindOf(toolchain),
    build: build.system,
    outcome: 'stopped',
    compiled: 0,
    error: null,
  };
}

export function toolchainAttemptOf({ plan, failure }: Candidate): ToolchainAttempt {
  return {
    toolchain: describeToolchain(plan.blueprint.toolchain),
    error: failure?.message ?? null,
  };
}

/** Most important first. A finished build beats a stopped one, which beats a missing image. */
function scoreOf(candidate: Candidate): number[] {
  const { build, failure, compiled, errors } = candidate;
  const stage = build instanceof CoqtainerError ? Number(hadImage(candidate)) : 2;
  const linesPassed = errors.reduce((sum, { line }) => sum + (line ?? 0), 0);
  return [Number(!failure), compiled, stage, linesPassed];
}
