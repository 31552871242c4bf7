/** Checks whether a project still compiles when one command of one file is replaced. */
import type { GoalDetail, Prover } from '../../coq/prover.js';
import type { RepairError } from '../../dataset/fields.js';
import { parseCompilerError } from '../../extract/compiler-error.js';
import { isRepeatable } from '../../model/fault.js';
import { errorWithoutLocation, type Goals } from '../../model/records.js';
import { SourceText } from '../../model/source-text.js';
import type { Sandbox } from '../../runtime/sandbox.js';
import { copyOut } from '../../runtime/transfer.js';
import { Deadline } from '../../session/deadline.js';
import type { State } from '../../session/states.js';
import { loadsByFlag } from '../../trace/compiler-arguments.js';
import type { CompilerCall } from '../../trace/compiler-calls.js';
import { withDependents } from '../../trace/dependents.js';
import type { BuiltFile } from '../../trace/inventory.js';
import { replaced } from '../changes.js';
import type { Command } from '../commands.js';
import type { ScratchTree } from './scratch-tree.js';
import { type VariantFailure, VariantRunner } from './variant-runner.js';

export interface Variant {
  command: Command;
  text: Buffer;
  /** Whether only the text of an opaque proof differs, which other files cannot see. */
  isProofOnly: boolean;
  /** Looks at the files that were compiled with it, before they are restored. They then always are. */
  inspect?: (sandbox: Sandbox, compiled: CompiledFile[]) => Promise<void>;
}

export type VariantResult =
  | { verdict: 'passes' }
  | { verdict: 'fails'; error: RepairError; goals: Goals | null }
  | { verdict: 'unchecked'; reason: string; isOutOfTime: boolean };

export interface CompiledFile extends BuiltFile {
  call: CompilerCall;
}

export interface TesterSettings {
  /** The files that the build compiled. */
  files: CompiledFile[];
  startProver: (tree: ScratchTree, file: CompiledFile) => Promise<Prover>;
  detail: GoalDetail;
  /** In seconds, for each variant. Running the file up to the variant's command is not counted. */
  timeout: number;
  signal: AbortSignal | undefined;
}

/** These commands can leave obligations open at the end of a file, which only coqc detects. */
const DEFERS_WORK = /\b(Program|Obligations?|Equations)\b/;

export class FileTester implements AsyncDisposable {
  private readonly runner: VariantRunner;
  /** The files to recompile for a variant, starting with this file. */
  private readonly affected: CompiledFile[];
  private readonly defersWork: boolean;
  private readonly originalTypes = new Map<Command, string | undefined>();

  constructor(
    private readonly file: CompiledFile,
    private readonly source: SourceText,
    private readonly tree: ScratchTree,
    private readonly settings: TesterSettings,
  ) {
    this.runner = this.runnerFor(file, source);
    this.defersWork = DEFERS_WORK.test(source.bytes.toString());
    this.affected = affectedBy(file, settings.files);
  }

  /** Tries the variants from last to first, so that the text before them is run only once. */
  async *tryAll<V extends Variant>(variants: V[]): AsyncGenerator<[V, VariantResult]> {
    await this.recordOriginalTypes(variants);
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
    const end = performance.now() + timeout * 1000;
    const text = replaced(variant.command, variant.text);
    const last = await this.runner.runOn(before, text, new Deadline(timeout, [signal]));
    if ('error' in last && last.error.kind === 'coq') return failureAt(this.file, last);
    if ('error' in last && last.error.kind === 'timeout') return this.outOfTime();

    // If the prover crashed, go on to the compiler, which may not.
    if (!('error' in last) && !variant.inspect && (await this.isSureToCompile(variant, last)))
      return { verdict: 'passes' };
    try {
      await this.tree.write(this.file.call.path, text);
      const result = await this.compileAffected(end);
      if (result.verdict === 'passes') await variant.inspect?.(this.tree.sandbox, this.affected);
      return result;
    } finally {
      await this.tree.restore();
    }
  }

  /** Whether the whole project is sure to compile, given that the file has run to `last`. */
  private async isSureToCompile(
    { command, text, isProofOnly }: Variant,
    last: State,
  ): Promise<boolean> {
    const mayDefer = this.defersWork || DEFERS_WORK.test(text.toString());
    const opensScope = /Module/.test(command.kind);
    if (last.proofs.length > 0 || (!isProofOnly && (mayDefer || opensScope))) return false;
    if (this.affected.length === 1) return true;
    if (!isProofOnly || !command.isInSection) return isProofOnly;
    const own = this.originalTypes.get(command);
    return own !== undefined && own === (await this.runner.typeOf(last, command.name ?? ''));
  }

  /**
   * Records the original type of each lemma in a section. Once the section closes, a lemma is
   * generalized over the variables that its proof used, so another proof can change its type.
   */
  private async recordOriginalTypes(variants: Variant[]): Promise<void> {
    const inSections = variants.filter(
      ({ command, isProofOnly }) => isProofOnly && command.isInSection,
    );
    if (inSections.length === 0 || this.affected.length === 1) return;
    const last = await this.runner.reach(this.source.bytes.length);
    if ('error' in last) return;
    for (const { command } of inSections)
      this.originalTypes.set(command, await this.runner.typeOf(last, command.name ?? ''));
  }

  private async compileAffected(end: number): Promise<VariantResult> {
    const secondsLeft = () => (end - performance.now()) / 1000;
    for (const file of this.affected) {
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
  const loaders = files.filter((each) => each.sideEffects?.reads || byFlag(each));
  const all = withDependents(
    files,
    [file, ...loaders].map((each) => each.file),
  );
  const others = all.filter((each) => each !== file);
  return [file, ...others.filter((each) => !byFlag(each)), ...others.filter(byFlag)];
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
