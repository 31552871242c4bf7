/** Checks whether a project still compiles when one command of one file is replaced. */
import type { SourceText } from '../../model/source-text.js';
import { Deadline } from '../../session/deadline.js';
import { replaced } from '../changes.js';
import { failureAt, outOfTime, unchecked } from './results.js';
import type { CompiledFile, Variant, VariantResult } from './variant.js';
import { loadsUnknownFiles, type VariantCompiler } from './variant-compiler.js';
import { VariantRun } from './variant-run.js';
import type { VariantRunner } from './variant-runner.js';

export class FileTester implements AsyncDisposable {
  private readonly runner: VariantRunner;
  /** The files that a variant may affect, starting with this file. */
  private readonly affected: CompiledFile[];

  constructor(
    private readonly file: CompiledFile,
    source: SourceText,
    private readonly compiler: VariantCompiler,
  ) {
    this.runner = compiler.runnerFor(file, source);
    this.affected = compiler.affectedBy([file]);
  }

  /** Tries the variants from last to first, so that the text before them is run only once. */
  async *tryAll<V extends Variant>(variants: V[]): AsyncGenerator<[V, VariantResult]> {
    const hasUnknownUsers = this.affected.some(loadsUnknownFiles);
    for (const variant of variants.toSorted((a, b) => b.command.start - a.command.start)) {
      const findUsers = hasUnknownUsers ? undefined : variant.findUsers;
      yield [variant, await this.tryOne({ ...variant, findUsers })];
    }
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.runner[Symbol.asyncDispose]();
  }

  private async tryOne(variant: Variant): Promise<VariantResult> {
    const { timeout, signal } = this.compiler.settings;
    const before = await this.runner.reach(variant.command.start);
    if ('error' in before)
      return unchecked(`The file cannot be run up to it: ${before.error.message}`);
    const deadline = new Deadline(timeout, [signal]);
    const names = this.affected.map(({ file }) => file);
    const run = await new VariantRun(this.runner, variant, names, deadline).from(before);
    if ('error' in run && run.error.kind === 'coq') return failureAt(this.file, run);
    if ('error' in run && run.error.kind === 'timeout') return outOfTime(timeout);

    // If the prover crashed, go on to the compiler, which may not.
    const files = 'error' in run ? this.affected : this.neededFor(run.toCompile);
    if (files.length === 0) return { verdict: 'passes' };
    const texts = new Map([[this.file, replaced(variant.command, variant.text)]]);
    return this.compiler.compileWith(texts, files, deadline.secondsLeft, variant.inspect);
  }

  /** The named files, and the affected files that they require. */
  private neededFor(names: string[]): CompiledFile[] {
    const needed = new Set(names);
    for (const { file, dependencies } of this.affected.toReversed())
      if (needed.has(file)) for (const name of dependencies) needed.add(name);
    return this.affected.filter(({ file }) => needed.has(file));
  }
}
