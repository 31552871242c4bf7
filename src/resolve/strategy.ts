/** Decides what to try next, from the evidence and from each failure so far. It runs nothing. */

import { PackageFailed, UnreachableRepository } from '../image/build-failure.js';
import { CoqtainerError } from '../model/errors.js';
import { wasCalled } from '../model/file-outcome.js';
import type { Approach, Remedy } from './approach.js';
import { type Candidate, hadImage, isBetter } from './candidate.js';
import type { Findings } from './diagnose.js';
import type { Evidence } from './evidence.js';
import { joinNeeds, type Needs, NO_NEEDS } from './infer.js';
import { DependencyFailed } from './install-project.js';
import { lessonsOf } from './lessons.js';
import { Prospects } from './prospects.js';
import { provides, type ToolchainOption } from './toolchain-options.js';

export interface Move {
  option: ToolchainOption;
  approach: Approach;
}

/** What is known of one toolchain. */
interface Progress {
  /** False once it has been tried, until its own failure suggests a change. */
  isPending: boolean;
  results: Candidate[];
  remedies: Remedy[];
  whyGenerated?: string;
  /** Set if the inferred packages kept its image from being made. */
  refusesGuesses?: boolean;
}

const MAX_TRIES = 10;
const MAX_OPAM_TOOLCHAINS = 2;

export class Strategy {
  private readonly prospects: Prospects;
  private readonly progress = new Map<ToolchainOption, Progress>();
  private needs: Needs;
  private readonly uselessFlags = new Set<string>();
  /** Set once a generated build has done better than the project's own. */
  private whyGenerated: string | undefined;
  /** How often the project's own build has failed before it called Coq. */
  private falseStarts = 0;
  private isOver = false;

  /** With `keepsBuild`, the build command is left as it is. */
  constructor(
    private readonly options: ToolchainOption[],
    private readonly evidence: Evidence,
    private readonly keepsBuild: boolean,
  ) {
    this.prospects = new Prospects(options, evidence);
    // The user's own image may well have what the sources require.
    this.needs = options.every(({ series }) => series === undefined) ? NO_NEEDS : evidence.needs;
  }

  /** `best` is the best result so far. Undefined if nothing is left that could beat it. */
  next(
    best: Candidate | undefined,
    accepts: (option: ToolchainOption) => boolean = () => true,
  ): Move | undefined {
    const tries = [...this.progress.values()].flatMap(({ results }) => results).length;
    if (this.isOver || tries >= MAX_TRIES) return undefined;
    const open = this.options.filter((each) => accepts(each) && this.isOpen(each, best));
    // If nothing can work, the usual toolchain's plan says why.
    const fallback =
      tries === 0 ? (this.options.find(({ isUsual }) => isUsual) ?? this.options[0]) : undefined;
    const option =
      this.prospects.ranked(open)[0] ?? (fallback && accepts(fallback) ? fallback : undefined);
    return option && { option, approach: this.approachFor(option) };
  }

  learn({ option }: Move, result: Candidate, findings: Findings): void {
    const progress = this.progressOf(option);
    progress.isPending = false;
    if (!hadImage(result)) this.learnOfImage(option, result);
    else if (result.failure) this.learnOfBuild(option, result, findings);
    else if (this.evidence.hasSiblings && !result.approach.whyGenerated)
      this.generateOn(progress, 'the tree holds several projects');
    progress.results.push(result);
  }

  private isOpen(option: ToolchainOption, best: Candidate | undefined): boolean {
    const { isPending, results } = this.progressOf(option);
    if (!isPending || option.fit === 'unmet') return false;
    if (best && !best.failure) return results.includes(best);
    if (best && hadImage(best) && !this.prospects.mayBeat(option, best.compiled)) return false;
    if (option.kind === 'debian' || results.length > 0 || option.series === undefined) return true;
    const compiled = [...this.progress].filter(
      ([{ kind }, each]) => kind === 'opam' && !each.results.every(hadNoSolution),
    );
    return (
      (option.kind !== 'opam' || compiled.length < MAX_OPAM_TOOLCHAINS) &&
      this.prospects.isWorthCompiling(option)
    );
  }

  private approachFor(option: ToolchainOption): Approach {
    const progress = this.progressOf(option);
    const { packages, remedies } = progress.refusesGuesses ? NO_NEEDS : this.needs;
    const whyGenerated =
      progress.whyGenerated ?? this.whyGenerated ?? this.evidence.obstacleToOwnBuild(option);
    return {
      choice: option.choice,
      ...(!option.isUsual && !option.isNamed && { reason: this.prospects.reasonFor(option) }),
      inferred: packages.filter(
        (each) => provides(option, each.package) && !this.evidence.declared.includes(each.package),
      ),
      remedies: this.keepsBuild ? [] : [...remedies, ...progress.remedies],
      ...(!this.keepsBuild && whyGenerated !== undefined && { whyGenerated }),
    };
  }

  private learnOfImage(option: ToolchainOption, result: Candidate): void {
    const { build, approach } = result;
    const progress = this.progressOf(option);
    // A runtime that lacks one image may have been given the next.
    const isMissing = build instanceof CoqtainerError && build.code === 'no-image';
    if (isMissing || build instanceof DependencyFailed) return;
    if (approach.inferred.length > 0 && !(build instanceof UnreachableRepository)) {
      progress.refusesGuesses = true;
      progress.isPending = progress.results.length === 0;
      return;
    }
    // opam may do better with another Coq or OCaml. Any other cause is common to the whole kind.
    const usesOpam = ({ kind }: ToolchainOption) => kind !== 'debian';
    if (usesOpam(option) && (hadNoSolution(result) || build instanceof PackageFailed)) return;
    for (const each of this.options.filter((other) => usesOpam(other) === usesOpam(option)))
      this.progressOf(each).isPending = false;
  }

  private learnOfBuild(option: ToolchainOption, result: Candidate, findings: Findings): void {
    const { build, approach, files } = result;
    // Another try would only reach the user's limit again.
    if (build instanceof CoqtainerError || build.exitCode === null) {
      this.isOver = true;
      return;
    }
    const progress = this.progressOf(option);
    const isGenerated = approach.whyGenerated !== undefined;
    const own = progress.results.findLast((each) => each.approach.whyGenerated === undefined);
    // Whether the build did its part, so that Coq's errors are the files' own.
    const isFairTry = isGenerated
      ? !own || !findings.lacksOutputs
      : findings.buildFault === undefined;
    const doesBetter = isFairTry && own !== undefined && result.compiled >= own.compiled;
    if (isGenerated && files.some(wasCalled) && (doesBetter || this.falseStarts > 1))
      this.whyGenerated ??= approach.whyGenerated;
    if (!isGenerated && !files.some(wasCalled)) this.falseStarts++;

    this.noteNeeds(result, progress.results.at(-1), findings.needs);
    progress.remedies = joinNeeds(
      [progress, findings].map(({ remedies }) => ({ packages: [], remedies })),
    ).remedies;
    const next = this.approachFor(option);
    progress.isPending =
      next.inferred.length > approach.inferred.length || addedRemedies(approach, next).length > 0;
    if (!progress.isPending && !isGenerated && findings.buildFault)
      this.generateOn(progress, findings.buildFault);

    // Only a failure that nothing is left to fix says something about other versions.
    const others = [...this.progress].flatMap(([each, { results }]) =>
      each === option || progress.isPending ? [] : results.slice(-1),
    );
    const reached = files.filter(({ status }) => status !== 'not-built').map(({ file }) => file);
    const lessons = isFairTry ? lessonsOf(option, result, findings, others) : [];
    this.prospects.note(findings.objections, lessons, reached);
  }

  /** A flag changes what Coq accepts, so one that has not helped is not used again. */
  private noteNeeds(result: Candidate, before: Candidate | undefined, needs: Needs): void {
    if (before && !isBetter(result, before))
      for (const { flags } of addedRemedies(before.approach, result.approach))
        this.uselessFlags.add(flags);
    const { packages, remedies } = joinNeeds([this.needs, needs]);
    this.needs = {
      packages,
      remedies: remedies.filter(({ flags }) => !this.uselessFlags.has(flags)),
    };
  }

  private generateOn(progress: Progress, why: string): void {
    if (this.keepsBuild) return;
    progress.whyGenerated = why;
    progress.isPending = true;
  }

  private progressOf(option: ToolchainOption): Progress {
    const progress = this.progress.get(option) ?? { isPending: true, results: [], remedies: [] };
    this.progress.set(option, progress);
    return progress;
  }
}

/** opam finds that out before it compiles anything. */
function hadNoSolution({ build }: Candidate): boolean {
  return (
    build instanceof CoqtainerError &&
    build.code === 'missing-dependency' &&
    !(build instanceof DependencyFailed)
  );
}

function addedRemedies(before: Approach, after: Approach): Remedy[] {
  return after.remedies.filter(
    ({ flags }) => !before.remedies.some((each) => each.flags === flags),
  );
}
