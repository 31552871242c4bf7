import path from 'node:path';

import { LogFile } from '../files/log-file.js';
import { ensureImage } from '../image/ensure-image.js';
import type { OwnImage } from '../image/metadata.js';
import type { Plan } from '../image/plan.js';
import { CoqtainerError } from '../model/errors.js';
import type { TaskContext } from '../model/progress.js';
import type { Runtime } from '../runtime/runtime.js';
import type { Sandbox } from '../runtime/sandbox.js';
import { hashInputs } from '../text/hash.js';
import { withoutCoqFiles } from './listing.js';
import { runBuild } from './run-build.js';
import { type BuildReport, Workspace } from './workspace.js';

export interface LimitOptions extends TaskContext {
  /** How many files to work on at once. By default, as many as the engine has cores and memory for. */
  jobs?: number;
  /** In bytes, for the whole container. By default, three quarters of the engine's memory. */
  memory?: number;
  /** In seconds. By default, four hours. */
  buildTimeout?: number;
  /** Build from nothing, whatever an earlier build has left. */
  rebuild?: boolean;
  /** Where `image push` has put images. One that the engine lacks is pulled before it is built. */
  registry?: string;
}

export type Limits = Required<Omit<LimitOptions, keyof TaskContext | 'rebuild' | 'registry'>>;

/** A project after its build, in a container that stays until this is disposed of. */
export interface BuiltProject extends BuildReport, Pick<Plan, 'isIgnored'>, AsyncDisposable {
  image: OwnImage;
  sandbox: Sandbox;
  limits: Limits;
  log: LogFile;
  /** Whether the volume of an earlier build served. */
  reused: boolean;
  /** False if it failed, and need not do so under other limits. */
  isRepeatable: boolean;
  /** A sandbox with a copy of the built tree, to change at will. `memory` is in bytes. */
  fork(memory: number): Promise<Sandbox>;
}

/** Raise this when a report's meaning changes, so that older volumes are not taken. */
const REPORT_REVISION = 2;
const MIN_MEMORY = 64 * 2 ** 20;
const MEMORY_PER_JOB = 1.5 * 2 ** 30;

export async function buildProject(
  runtime: Runtime,
  plan: Plan,
  options: LimitOptions & { logFolder: string },
): Promise<BuiltProject> {
  const { project, blueprint } = plan;
  const { onProgress, signal } = options;
  const limits = await settleLimits(runtime, options);
  const image = await ensureImage(runtime, plan, {
    log: new LogFile(path.join(options.logFolder, 'image.log')),
    registry: options.registry,
    onProgress,
    signal,
  });
  const log = new LogFile(path.join(options.logFolder, 'build.log'));
  const { script } = plan.build;
  const settings = {
    key: {
      origin: `${project.origin} with Coq ${blueprint.toolchain.coq}`,
      image: image.id,
      inputs: hashInputs([REPORT_REVISION, image.id, project.tree.digest(), script]),
      setup: hashInputs([REPORT_REVISION, image.id, withoutCoqFiles(script)]),
    },
    memory: limits.memory,
    log,
    signal,
  };
  const built = (workspace: Workspace, report: BuildReport, reused: boolean) => ({
    ...report,
    image,
    sandbox: workspace.sandbox,
    limits,
    log,
    reused,
    isRepeatable: workspace.isSealed,
    isIgnored: plan.isIgnored,
    fork: (memory: number) => workspace.fork(memory),
    [Symbol.asyncDispose]: () => workspace[Symbol.asyncDispose](),
  });

  const earlier = options.rebuild ? undefined : await Workspace.reopen(runtime, settings);
  if (earlier) {
    onProgress?.({ type: 'info', text: 'Nothing has changed since the last build; reusing it' });
    return built(earlier.workspace, earlier.report, true);
  }
  const workspace = await Workspace.create(runtime, settings, !options.rebuild);
  try {
    const tracing = { jobs: limits.jobs, timeout: limits.buildTimeout, log, onProgress };
    const { report, isRepeatable } = await runBuild(workspace.sandbox, plan, tracing);
    if (isRepeatable) await workspace.seal(report);
    return built(workspace, report, false);
  } catch (error) {
    await workspace[Symbol.asyncDispose]();
    throw error;
  }
}

export async function settleLimits(runtime: Runtime, options: LimitOptions): Promise<Limits> {
  const available = await runtime.machine();
  const memory = options.memory ?? Math.floor(available.memory * 0.75);
  if (memory < MIN_MEMORY) {
    throw new CoqtainerError('usage', `${memory} bytes of memory are too few for Coq.`, {
      hint: 'Give --memory a size with its unit, such as 512m or 8g.',
    });
  }
  const affordable = Math.max(1, Math.floor(memory / MEMORY_PER_JOB));
  return {
    jobs: options.jobs ?? Math.min(available.cpus, affordable),
    memory,
    buildTimeout: options.buildTimeout ?? 4 * 3600,
  };
}
