/** Checks whether a project still compiles when one command of one file is replaced. */
import type { GoalDetail, Prover } from '../../coq/prover.js';
import { parseCompilerError } from '../../extract/compiler-error.js';
import { isRepeatable } from '../../model/fault.js';
import { errorWithoutLocation } from '../../model/records.js';
import { SourceText } from '../../model/source-text.js';
import { copyOut } from '../../runtime/transfer.js';
import { Deadline } from '../../session/deadline.js';
import { loadsByFlag } from '../../trace/compiler-arguments.js';
import { withDependents } from '../../trace/dependents.js';
import { replaced } from '../changes.js';
import type { ScratchTree } from './scratch-tree.js';
import type { CompiledFile, Variant, VariantResult } from './variant.js';
import { VariantRun } from './variant-run.js';
import { type VariantFailure, VariantRunner } from './variant-runner.js';

export interface TesterSettings {
  /** The files that the build compiled. */
  files: CompiledFile[];
  startProver: (tree: ScratchTree, file: CompiledFile) => Promise<Prover>;
  detail: GoalDetail;
  /** In seconds, for each variant. Running the file up to the variant's command is not counted. */
  timeout: number;
  signal: AbortSignal | undefined;
}

export class FileTester implements AsyncDisposable {
  private readonly runner: VariantRunner;
  /** The files to recompile for a variant, starting with this file. */
  private readonly affected: CompiledFile[];

  constructor(
    private readonly file: CompiledFile,
    source: SourceText,
    private readonly tree: ScratchTree,
    private readonly settings: TesterSettings,
  ) {
    this.runner = this.runnerFor(file, source);
    this.affected = affectedBy(file, settings.files);
  }

  /** Tries the variants from last to first, so that the text before them is run only once. */
  async *tryAll<V extends Variant>(variants: V[]): AsyncGenerator<[V, VariantResult]> {
    for (const variant of variants.toSorted((a, b) => b.command.start - a.command.start))
      yield [variant, await this.tryOne(variant)];
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.runner[Symbol.asyncDispose]();
  }

  private async tryOne(variant: Variant): Promise<VariantResult> {
    const { timeout, signal } = this.settings;
    const before = await this.runner.reach(variant.command.start);
    if ('error' in before) {
      const reason = `The file cannot be run up to it: ${before.error.message}`;
      return { verdict: 'unchecked', reason, isOutOfTime: false };
    }
    const deadline = new Deadline(timeout, [signal]);
    const names = this.affected.map(({ file }) => file);
    const run = await new VariantRun(this.runner, variant, names, deadline).from(before);
    if ('error' in run && run.error.kind === 'coq') return failureAt(this.file, run);
    if ('error' in run && run.error.kind === 'timeout') return this.outOfTime();

    // If the prover crashed, go on to the compiler, which may not.
    const files = 'error' in run ? this.affected : this.neededFor(run.toCompile);
    if (files.length === 0) return { verdict: 'passes' };
    try {
      await this.tree.write(this.file.call.path, replaced(variant.command, variant.text));
      const result = await this.compile(files, deadline.secondsLeft);
      if (result.verdict === 'passes') await variant.inspect?.(this.tree.sandbox, files);
      return result;
    } finally {
      await this.tree.restore();
    }
  }

  /** Those files, and the affected files that they may require. */
  private neededFor(names: string[]): CompiledFile[] {
    const needed = new Set(names);
    for (const each of this.affected.toReversed()) {
      if (!needed.has(each.file)) continue;
      if (loadsUnknownFiles(each)) return this.affected;
      for (const name of each.dependencies) needed.add(name);
    }
    return this.affected.filter(({ file }) => needed.has(file));
  }

  private async compile(files: CompiledFile[], seconds: number): Promise<VariantResult> {
    const end = performance.now() + seconds * 1000;
    const secondsLeft = () => (end - performance.now()) / 1000;
    for (const file of files) {
      const { outcome, output } = await this.tree.compile(file.call, secondsLeft());
      if (outcome === 'compiled') continue;
      if (outcome === 'stopped')
        return secondsLeft() < 0.1 ? this.outOfTime() : shortOfResources(file.file);
      const failure = await this.explain(file, output);
      if (await this.tree.compilesUnchanged(file.call, this.settings.timeout)) return failure;
      const reason = `${file.file} does not compile apart from the build, even with no change.`;
      return { verdict: 'unchecked', reason, isOutOfTime: false };
    }
    return { verdict: 'passes' };
  }

  /** coqc shows no goals, so the file that it rejected is replayed to get them. */
  private async explain(file: CompiledFile, output: string): Promise<VariantResult> {
    const { timeout, signal } = this.settings;
    let error = errorWithoutLocation(output.trim());
    for await (const { content } of copyOut(this.tree.sandbox, [file.call.path])) {
      const source = new SourceText(content);
      error = parseCompilerError(output, source) ?? error;
      await using runner = this.runnerFor(file, source);
      const start = await runner.reach(0);
      const last =
        'error' in start
          ? undefined
          : await runner.runOn(start, content, new Deadline(2 * timeout, [signal]));
      if (last && 'error' in last && last.error.kind === 'coq') return failureAt(file, last);
    }
    return { verdict: 'fails', error: { ...error, file: file.file }, goals: null };
  }

  private runnerFor(file: CompiledFile, source: SourceText): VariantRunner {
    const { startProver, detail, signal } = this.settings;
    return new VariantRunner(file.file, source, () => startProver(this.tree, file), detail, signal);
  }

  private outOfTime(): VariantResult {
    const reason = `Coq took more than ${this.settings.timeout} s (--timeout).`;
    return { verdict: 'unchecked', reason, isOutOfTime: true };
  }
}

/** The file and every file that may depend on it, in compilation order. */
function affectedBy(file: CompiledFile, files: CompiledFile[]): CompiledFile[] {
  const byFlag = ({ call }: CompiledFile) => loadsByFlag(call.args);
  const all = withDependents(
    files,
    [file, ...files.filter(loadsUnknownFiles)].map((each) => each.file),
  );
  const others = all.filter((each) => each !== file);
  return [file, ...others.filter((each) => !byFlag(each)), ...others.filter(byFlag)];
}

function loadsUnknownFiles({ call, sideEffects }: CompiledFile): boolean {
  return sideEffects?.reads === true || loadsByFlag(call.args);
}

function shortOfResources(file: string): VariantResult {
  const reason = `Coq ran out of memory or disk space on ${file} (--memory).`;
  return { verdict: 'unchecked', reason, isOutOfTime: false };
}

function failureAt(
  { file }: CompiledFile,
  { error: { kind, ...error }, fault, goals }: VariantFailure,
): VariantResult {
  if (!isRepeatable(fault)) return shortOfResources(file);
  return { verdict: 'fails', error: { ...error, file }, goals };
}
