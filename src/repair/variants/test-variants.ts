/** Tries the variants of many files of one commit in parallel. */
import { installationOf } from '../../coq/installation.js';
import { backendFor, chooseProver, startProver } from '../../coq/start-prover.js';
import { MAX_TIMEOUT_SECONDS } from '../../host/timers.js';
import type { ProverSettings } from '../../options/pipeline.js';
import { partitionByFile } from '../../session/partition.js';
import type { BuiltProject } from '../../trace/built-project.js';
import { FileTester, type TesterSettings } from './file-tester.js';
import { ScratchTree } from './scratch-tree.js';
import type { CompiledFile, Variant, VariantResult } from './variant.js';

export interface VariantOptions extends Pick<ProverSettings, 'detail' | 'prover'> {
  /** In seconds, for each variant. */
  timeout: number;
  signal: AbortSignal | undefined;
}

export async function testVariants<V extends Variant>(
  built: BuiltProject,
  variants: V[],
  { timeout, detail, prover, signal }: VariantOptions,
  onResult: (variant: V, result: VariantResult) => unknown,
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
  const shares = partitionByFile(variants, jobs, ({ command }) => command.file.stored.file);
  shares.sort((a, b) => a.length - b.length);
  const workers = Math.min(jobs, shares.length);
  const work = async () => {
    await using tree = new ScratchTree(await built.fork(Math.floor(memory / workers)));
    await tree.linkCopies(settings.files.map(({ call }) => call));
    for (let share; (share = shares.pop());) {
      const { stored, source } = share[0]?.command.file ?? {};
      const file = settings.files.find((each) => each.file === stored?.file);
      if (!file || !source) {
        const reason = 'Its file does not compile in this build of the commit.';
        for (const each of share)
          await onResult(each, { verdict: 'unchecked', reason, isOutOfTime: false });
        continue;
      }
      await using tester = new FileTester(file, source, tree, settings);
      for await (const [variant, result] of tester.tryAll(share)) await onResult(variant, result);
    }
  };
  const stopAll = (error: unknown) => {
    shares.length = 0;
    throw error;
  };
  // Wait for every worker, since the caller then disposes of the build that they copy from.
  const results = await Promise.allSettled(
    Array.from({ length: workers }, () => work().catch(stopAll)),
  );
  for (const settled of results) if (settled.status === 'rejected') throw settled.reason;
}
