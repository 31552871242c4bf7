/** Ranks toolchains by how much of a project each can still compile, given all that is known. */
import { compareKeys } from '../collections/compare-keys.js';
import { TOOLCHAIN_KINDS } from '../model/vocabulary.js';
import { withDependents } from '../trace/dependents.js';
import { ageOf } from './era.js';
import type { Evidence } from './evidence.js';
import type { Objection } from './objections.js';
import type { ToolchainOption } from './toolchain-options.js';

export class Prospects {
  /** What is known of the versions themselves, as opposed to what failed builds suggest. */
  private readonly facts: Objection[];
  private readonly lessons: Objection[] = [];
  /** Every file that a build may compile. */
  private readonly files: Set<string>;

  constructor(
    private readonly options: ToolchainOption[],
    private readonly evidence: Evidence,
  ) {
    this.facts = [...evidence.objections];
    this.files = new Set(evidence.layout.keys());
  }

  note(facts: Objection[], lessons: Objection[], files: string[]): void {
    this.facts.push(...facts);
    this.lessons.push(...lessons);
    for (const file of files) this.files.add(file);
  }

  /** Whether it can do better than a failed build that compiled this many files. */
  mayBeat(option: ToolchainOption, compiled: number): boolean {
    const lost = this.lostOn(option);
    return lost === 0 || this.files.size - lost > compiled;
  }

  /** Best first. What is ready in minutes comes before what opam must compile. */
  ranked(options: ToolchainOption[]): ToolchainOption[] {
    const keys = new Map(options.map((option) => [option, this.keyOf(option)]));
    return options.toSorted((a, b) => compareKeys(keys.get(a) ?? [], keys.get(b) ?? []));
  }

  /** Whether something suggests that this toolchain from opam will do what none of Debian's did. */
  isWorthCompiling(option: ToolchainOption): boolean {
    const debian = this.options.filter(
      (each) => each.kind === 'debian' && each.isAllowed && each.fit === 'exact',
    );
    const isInDebian = debian.some(({ series }) => series === option.series);
    const isNamed =
      option.isNamed || this.evidence.era?.named.includes(option.series ?? '') === true;
    // That a file has failed on Debian's versions is no sign that it compiles on another.
    const lost = this.lostOn(option, this.facts);
    return (
      (option.isAllowed || option.isNamed) &&
      ((isNamed && !isInDebian) || debian.every((each) => this.lostOn(each, this.facts) > lost))
    );
  }

  /** Why it is tried instead of the usual one, as a clause. */
  reasonFor(option: ToolchainOption): string {
    const { era, obstacleToOwnBuild } = this.evidence;
    const usual = this.options.find(({ isUsual }) => isUsual);
    if (!usual) return 'no Coq meets the bounds of the opam file';
    const objection = this.objections.find(({ rulesOut }) => rulesOut(usual) && !rulesOut(option));
    const obstacle = obstacleToOwnBuild(option) ? undefined : obstacleToOwnBuild(usual);
    if (objection ?? obstacle) return objection?.reason ?? obstacle ?? '';
    if (usual.fit === 'unmet') return "Debian has the project's dependencies for it";
    if (option.debian && !usual.debian)
      return 'Debian has it, while opam would have to compile Coq';
    return era?.reason ?? 'it is the next that may work';
  }

  private get objections(): Objection[] {
    return [...this.facts, ...this.lessons];
  }

  /** Lower is better. */
  private keyOf(option: ToolchainOption): number[] {
    const { obstacleToOwnBuild } = this.evidence;
    const { kind = 'debian' } = option;
    return [
      this.isQuickestWayToNamed(option) ? 0 : TOOLCHAIN_KINDS.indexOf(kind),
      Number(!option.isUsual || this.isSureToFail(option)),
      this.lostOn(option),
      Number(!option.isAllowed),
      Number(obstacleToOwnBuild(option) !== undefined),
      option.isNamed ? 0 : this.distanceOf(option),
    ];
  }

  private isQuickestWayToNamed(option: ToolchainOption): boolean {
    return option.isNamed && this.options.find(({ series }) => series === option.series) === option;
  }

  /** The usual toolchain goes first unless it is sure to fail, so that a project that builds on it stays there. */
  private isSureToFail(option: ToolchainOption): boolean {
    const { certain, obstacleToOwnBuild } = this.evidence;
    return (
      obstacleToOwnBuild(option) !== undefined ||
      this.objections.some(
        ({ file, rulesOut }) => (file === undefined || certain.has(file)) && rulesOut(option),
      )
    );
  }

  private lostOn(option: ToolchainOption, objections = this.objections): number {
    const files = objections.filter(({ rulesOut }) => rulesOut(option)).map(({ file }) => file);
    if (files.includes(undefined)) return this.files.size;
    const failing = files.filter((file) => file !== undefined);
    const blocked = withDependents([...this.evidence.layout.values()], failing);
    return new Set([...failing, ...blocked.map(({ file }) => file)]).size;
  }

  /** How many series lie between it and those that the project was written for. */
  private distanceOf({ series = '', isAllowed }: ToolchainOption): number {
    const { era, allowedSeries } = this.evidence;
    const targets =
      !isAllowed && allowedSeries.length > 0 ? allowedSeries : era ? [era.series] : [];
    const distances = targets.map((target) => Math.abs(ageOf(target) - ageOf(series)));
    return distances.length > 0 ? Math.min(...distances) : 0;
  }
}
