/** Has coqc compile a project in which the text of some files is replaced. */
import type { GoalDetail, Prover } from '../../coq/prover.js';
import { parseCompilerError } from '../../extract/compiler-error.js';
import { errorWithoutLocation } from '../../model/records.js';
import { SourceText } from '../../model/source-text.js';
import { copyOut } from '../../runtime/transfer.js';
import { Deadline } from '../../session/deadline.js';
import { loadsByFlag } from '../../trace/compiler-arguments.js';
import { withDependents } from '../../trace/dependents.js';
import { failureAt, outOfTime, shortOfResources, unchecked } from './results.js';
import type { ScratchTree } from './scratch-tree.js';
import type { CompiledFile, Variant, VariantResult } from './variant.js';
import { VariantRunner } from './variant-runner.js';

export interface TesterSettings {
  /** The files that the build compiled. */
  files: CompiledFile[];
  startProver: (tree: ScratchTree, file: CompiledFile) => Promise<Prover>;
  detail: GoalDetail;
  /** In seconds, for each variant. Running the file up to the variant's command is not counted. */
  timeout: number;
  signal: AbortSignal | undefined;
}

export class VariantCompiler {
  constructor(
    private readonly tree: ScratchTree,
    readonly settings: TesterSettings,
  ) {}

  /** The changed files and every file that may depend on them, in compilation order. */
  affectedBy(changed: CompiledFile[]): CompiledFile[] {
    const { files } = this.settings;
    const namesOf = (some: CompiledFile[]) => some.map(({ file }) => file);
    const [first] = withDependents(files, namesOf(changed));
    const all = withDependents(files, namesOf([...changed, ...files.filter(loadsUnknownFiles)]));
    const others = all.filter((each) => each !== first);
    const byFlag = ({ call }: CompiledFile) => loadsByFlag(call.args);
    return [first ?? [], others.filter((each) => !byFlag(each)), others.filter(byFlag)].flat();
  }

  /** Compiles `files` with the texts in place, and then restores the tree. */
  async compileWith(
    texts: Map<CompiledFile, Buffer>,
    files: CompiledFile[],
    seconds: number,
    inspect?: Variant['inspect'],
  ): Promise<VariantResult> {
    try {
      for (const [{ call }, text] of texts) await this.tree.write(call.path, text);
      const result = await this.compile(files, seconds);
      if (result.verdict === 'passes') await inspect?.(this.tree.sandbox, files);
      return result;
    } finally {
      await this.tree.restore();
    }
  }

  runnerFor(file: CompiledFile, source: SourceText): VariantRunner {
    const { startProver, detail, signal } = this.settings;
    return new VariantRunner(file.file, source, () => startProver(this.tree, file), detail, signal);
  }

  private async compile(files: CompiledFile[], seconds: number): Promise<VariantResult> {
    const { timeout } = this.settings;
    const end = performance.now() + seconds * 1000;
    const secondsLeft = () => (end - performance.now()) / 1000;
    for (const file of files) {
      const { outcome, output } = await this.tree.compile(file.call, secondsLeft());
      if (outcome === 'compiled') continue;
      if (outcome === 'stopped')
        return secondsLeft() < 0.1 ? outOfTime(timeout) : shortOfResources(file);
      const failure = await this.explain(file, output);
      if (await this.tree.compilesUnchanged(file.call, timeout)) return failure;
      return unchecked(`${file.file} does not compile apart from the build, even with no change.`);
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
}

/** Whether it may read other files than those that it requires. */
export function loadsUnknownFiles({ call, sideEffects }: CompiledFile): boolean {
  return sideEffects?.reads === true || loadsByFlag(call.args);
}
