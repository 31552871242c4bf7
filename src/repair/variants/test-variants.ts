/** Tries the variants of many files of one commit in parallel. */
import { installationOf } from '../../coq/installation.js';
import { backendFor, chooseProver, startProver } from '../../coq/start-prover.js';
import { MAX_TIMEOUT_SECONDS } from '../../host/timers.js';
import type { ProverSettings } from '../../options/pipeline.js';
import { partitionByFile } from '../../session/partition.js';
import type { BuiltProject } from '../../trace/built-project.js';
import { brokenFilesOf, type Group } from '../groups.js';
import { FileTester } from './file-tester.js';
import { unchecked } from './results.js';
import { ScratchTree } from './scratch-tree.js';
import type { CompiledFile, Variant, VariantResult } from './variant.js';
import { type TesterSettings, VariantCompiler } from './variant-compiler.js';

export interface VariantOptions extends Pick<ProverSettings, 'detail' | 'prover'> {
  /** In seconds, for each variant. */
  timeout: number;
  signal: AbortSignal | undefined;
}

const NOT_COMPILED = unchecked('Its file does not compile in this build of the commit.');

export function testVariants<V extends Variant>(
  built: BuiltProject,
  variants: V[],
  options: VariantOptions,
  onResult: (variant: V, result: VariantResult) => unknown,
): Promise<void> {
  const shares = partitionByFile(
    variants,
    built.limits.jobs,
    ({ command }) => command.file.stored.file,
  );
  shares.sort((a, b) => b.length - a.length);
  return inScratchTrees(built, shares, options, async (share, compiler) => {
    const { stored, source } = share[0]?.command.file ?? {};
    const file = compiler.settings.files.find((each) => each.file === stored?.file);
    if (!file || !source) {
      for (const each of share) await onResult(each, NOT_COMPILED);
      return;
    }
    await using tester = new FileTester(file, source, compiler);
    for await (const [variant, result] of tester.tryAll(share)) await onResult(variant, result);
  });
}

/** A group's members may be in several files, so only coqc runs it. */
export function testGroups(
  built: BuiltProject,
  groups: Group[],
  options: VariantOptions,
  onResult: (group: Group, result: VariantResult) => unknown,
): Promise<void> {
  return inScratchTrees(built, groups, options, async (group, compiler) => {
    const texts = new Map<CompiledFile, Buffer>();
    for (const [{ stored }, text] of brokenFilesOf(group)) {
      const file = compiler.settings.files.find((each) => each.file === stored.file);
      if (!file) return onResult(group, NOT_COMPILED);
      texts.set(file, text);
    }
    const affected = compiler.affectedBy([...texts.keys()]);
    return onResult(group, await compiler.compileWith(texts, affected, options.timeout));
  });
}

/** Shares out the tasks among workers that each have a copy of the built tree. */
async function inScratchTrees<T>(
  built: BuiltProject,
  tasks: T[],
  { timeout, detail, prover, signal }: VariantOptions,
  perform: (task: T, compiler: VariantCompiler) => Promise<unknown>,
): Promise<void> {
  const installation = await installationOf(built);
  const usual = chooseProver(installation, prover);
  const settings: TesterSettings = {
    files: built.files.filter((each): each is CompiledFile => each.call?.outcome === 'compiled'),
    startProver: ({ sandbox }, { call, library }) =>
      startProver(backendFor(call, usual, installation).backend, sandbox, call, {
        installation,
        library,
        asts: false,
        timeout: MAX_TIMEOUT_SECONDS,
      }),
    detail: detail === 'text' ? 'text' : 'terms',
    timeout,
    signal,
  };

  const { jobs, memory } = built.limits;
  const waiting = tasks.toReversed();
  const workers = Math.min(jobs, tasks.length);
  const work = async () => {
    await using tree = new ScratchTree(await built.fork(Math.floor(memory / workers)));
    await tree.linkCopies(settings.files.map(({ call }) => call));
    const compiler = new VariantCompiler(tree, settings);
    for (let task; (task = waiting.pop());) await perform(task, compiler);
  };
  const stopAll = (error: unknown) => {
    waiting.length = 0;
    throw error;
  };
  // Wait for every worker, since the caller then disposes of the build that they copy from.
  const results = await Promise.allSettled(
    Array.from({ length: workers }, () => work().catch(stopAll)),
  );
  for (const settled of results) if (settled.status === 'rejected') throw settled.reason;
}
