/** One pool of warm provers for some projects and for standalone problems. Each protocol is a front on it. */
import { type CommandContext, commandContext } from '../dataset/context.js';
import type { AnyAttempt, Judgement } from '../judge/attempts.js';
import { judge } from '../judge/judge.js';
import type { Terms } from '../judge/judge-proof.js';
import { type Budget, SessionPool } from '../judge/session-pool.js';
import { CoqtainerError, isHostFault } from '../model/errors.js';
import type { TaskContext } from '../model/progress.js';
import { parseOptions } from '../options/parse.js';
import { PLAN_OPTIONS } from '../options/pipeline.js';
import type { PoolSettings } from '../options/serve.js';
import { listManifestFiles } from '../project/manifest/folder.js';
import type { RuntimeContext } from '../runtime/context.js';
import { settleLimits } from '../trace/built-project.js';
import { Explorer } from './explorer.js';

export interface Served {
  sources: string[];
  /** A benchmark's folder. */
  benchmark?: string;
}

/** What one request may choose for itself. */
export interface RequestOptions {
  timeout?: number | null;
  axioms?: string[] | null;
  lenient?: boolean | null;
  signal?: AbortSignal;
}

const DEFAULT_PROVER_MEMORY = 2 * 2 ** 30;

export class Service implements AsyncDisposable {
  readonly pool: SessionPool;
  readonly explorer: Explorer;

  private constructor(
    private readonly settings: PoolSettings,
    readonly budget: Required<Budget>,
    private readonly context: CommandContext,
    private readonly shutdown: AbortController,
  ) {
    this.pool = new SessionPool(settings, context, () => Promise.resolve(budget));
    this.explorer = new Explorer(this.pool, settings.attempt);
  }

  /** Builds every project. Aborting the signal, then or later, ends all work. */
  static async start(served: Served, settings: PoolSettings, task: TaskContext): Promise<Service> {
    requireOneSourceForItsOptions(served, settings);
    const { sources, benchmark } = served;
    const manifests = benchmark === undefined ? [] : await listManifestFiles(benchmark);
    const shutdown = new AbortController();
    const signal = AbortSignal.any([shutdown.signal, ...(task.signal ? [task.signal] : [])]);
    const context = commandContext(settings, { signal, onProgress: task.onProgress }, 'existing');
    const service = new Service(settings, await settleBudget(settings, context), context, shutdown);
    try {
      const { sources: all } = service.pool;
      for (const source of new Set(sources)) await all.keepOpen(all.add(source, settings));
      for (const manifest of manifests) await service.addManifest(manifest);
      return service;
    } catch (error) {
      await service[Symbol.asyncDispose]();
      throw error;
    }
  }

  check(attempt: AnyAttempt | Error, terms: Terms): Promise<Judgement> {
    return judge(this.pool, attempt, terms);
  }

  /** A request may ask for less time than the server allows, but not for more. */
  termsOf({ timeout, axioms, lenient, signal }: RequestOptions): Terms {
    const { attempt, rules } = this.settings;
    if ((timeout ?? 0) > attempt.timeout)
      throw new CoqtainerError('usage', `This server allows at most ${attempt.timeout} s.`, {
        hint: 'Ask for a shorter timeout, or start it with a longer --timeout.',
      });
    return {
      attempt: { ...attempt, timeout: timeout ?? attempt.timeout },
      rules: { axioms: axioms ?? rules.axioms, lenient: lenient ?? rules.lenient },
      signal,
    };
  }

  [Symbol.asyncDispose](): Promise<void> {
    this.shutdown.abort(
      new CoqtainerError('closed', 'The server has stopped.', { hint: 'Start it again.' }),
    );
    return this.pool[Symbol.asyncDispose]();
  }

  /** Its manifest alone decides how it is built, and its failure does not stop the others. */
  private async addManifest(manifest: string): Promise<void> {
    const { sources } = this.pool;
    const { source, toolchain, build } = parseOptions(PLAN_OPTIONS, {});
    try {
      await sources.keepOpen(sources.add(manifest, { ...this.settings, source, toolchain, build }));
    } catch (error) {
      if (!(error instanceof CoqtainerError) || isHostFault(error)) throw error;
      const text = `${manifest} is not served: ${error.message}`;
      this.context.onProgress?.({ type: 'warning', text });
    }
  }
}

/** Each prover's limit is its own, so that together they never exceed `--memory`. */
async function settleBudget(
  { limits, pool }: PoolSettings,
  context: RuntimeContext,
): Promise<Required<Budget>> {
  const runtime = await context.runtime();
  const { jobs, memory } = await settleLimits(runtime, limits);
  const proverMemory = Math.min(pool.proverMemory ?? DEFAULT_PROVER_MEMORY, memory);
  if (proverMemory < 64 * 2 ** 20)
    throw new CoqtainerError('usage', `${proverMemory} bytes of memory are too few for a prover.`, {
      hint: 'Give --prover-memory a size with its unit, such as 2g.',
    });
  const provers = Math.floor(memory / proverMemory);
  if (provers < (limits.jobs ?? 0)) {
    const text = `--memory has room for ${provers} provers, so only that many work at once. Lower --prover-memory for more.`;
    context.onProgress?.({ type: 'warning', text });
  }
  return { jobs: Math.min(jobs, provers), provers, proverMemory };
}

function requireOneSourceForItsOptions({ sources }: Served, { source, build }: PoolSettings): void {
  const { name, commit } = source;
  const [flag] =
    Object.entries({ name, commit, lock: build.lock }).find(([, value]) => value) ?? [];
  if (flag && sources.length !== 1)
    throw new CoqtainerError('usage', `--${flag} needs exactly one SOURCE.`, {
      hint: 'To pin several projects, add them to a benchmark and give --benchmark.',
    });
}
