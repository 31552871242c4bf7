import path from 'node:path';

import { LogFile } from '../files/log-file.js';
import { ensureImage, type ImageContext } from '../image/ensure-image.js';
import type { OwnImage } from '../image/metadata.js';
import type { Plan } from '../image/plan.js';
import { CoqtainerError } from '../model/errors.js';
import type { LimitSettings } from '../options/pipeline.js';
import { originOf, type Runtime } from '../runtime/runtime.js';
import type { Sandbox } from '../runtime/sandbox.js';
import { hashInputs } from '../text/hash.js';
import type { BrokenProofFinder } from './admit-rounds.js';
import type { FileLimits } from './file-watch.js';
import { withoutCoqFiles } from './listing.js';
import { runBuild } from './run-build.js';
import type { BuildListener } from './traced-build.js';
import { type BuildReport, Workspace } from './workspace.js';

/** With the defaults for this runtime filled in. */
export type Limits = Required<Omit<LimitSettings, 'rebuild'>>;

/** A project after its build, in a container that stays until this is disposed of. */
export interface BuiltProject extends BuildReport, Pick<Plan, 'isIgnored'>, AsyncDisposable {
  image: OwnImage;
  /** The id of its built tree. */
  tree: string;
  sandbox: Sandbox;
  limits: Limits;
  log: LogFile;
  /** Whether an earlier build was reused. */
  reused: boolean;
  /** False if it failed in a way that other limits might avoid. */
  isRepeatable: boolean;
  /** A sandbox with its own copy of the built tree. `memory` is in bytes. */
  fork: Workspace['fork'];
}

/** The parts of a build that later layers supply. */
export interface BuildContext extends ImageContext, Pick<FileLimits, 'endless' | 'onStall'> {
  /** If given, broken proofs are admitted. */
  findBroken?: BrokenProofFinder;
  listener?: BuildListener;
}

/** Raise this when a report's meaning changes, so that older built trees are not reused. */
const REPORT_REVISION = 4;
/** In seconds. */
const DEFAULT_FILE_TIMEOUT = 30 * 60;
const MIN_MEMORY = 64 * 2 ** 20;
const MEMORY_PER_JOB = 1.5 * 2 ** 30;

export async function buildProject(
  plan: Plan,
  given: LimitSettings,
  logFolder: string,
  context: BuildContext,
): Promise<BuiltProject> {
  const { project, blueprint } = plan;
  const { onProgress, signal, findBroken, endless, onStall, listener } = context;
  const runtime = await context.runtime();
  const limits = await settleLimits(runtime, given);
  const image = await ensureImage(plan, new LogFile(path.join(logFolder, 'image.log')), context);

  const log = new LogFile(path.join(logFolder, 'build.log'));
  const { script } = plan.build;
  const settings = {
    key: {
      origin: originOf(project.origin, blueprint.toolchain.coq),
      image: image.id,
      inputs: hashInputs([REPORT_REVISION, image.id, project.tree.digest(), script, !findBroken]),
      setup: hashInputs([REPORT_REVISION, image.id, withoutCoqFiles(script)]),
    },
    memory: limits.memory,
    log,
    signal,
  };
  const built = (workspace: Workspace, report: BuildReport, reused: boolean) => ({
    ...report,
    image,
    tree: workspace.tree,
    sandbox: workspace.sandbox,
    limits,
    log,
    reused,
    isRepeatable: workspace.isSealed,
    isIgnored: plan.isIgnored,
    fork: workspace.fork.bind(workspace),
    [Symbol.asyncDispose]: () => workspace[Symbol.asyncDispose](),
  });

  const earlier = given.rebuild ? undefined : await Workspace.reopen(runtime, settings);
  if (earlier) {
    onProgress?.({ type: 'info', text: 'Nothing has changed since the last build; reusing it' });
    return built(earlier.workspace, earlier.report, true);
  }
  const workspace = await Workspace.create(runtime, settings, !given.rebuild);
  try {
    const { jobs, buildTimeout: timeout, fileTimeout } = limits;
    const listen = listener && (() => listener.listen(workspace.sandbox, workspace.tree));
    const tracing = {
      jobs,
      timeout,
      fileTimeout,
      endless,
      onStall,
      findBroken,
      listen,
      log,
      onProgress,
    };
    const { report, isRepeatable } = await runBuild(workspace.sandbox, plan, tracing);
    if (isRepeatable) await workspace.seal(report);
    return built(workspace, report, false);
  } catch (error) {
    await workspace[Symbol.asyncDispose]();
    throw error;
  }
}

export async function settleLimits(runtime: Runtime, options: LimitSettings): Promise<Limits> {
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
    fileTimeout: options.fileTimeout ?? DEFAULT_FILE_TIMEOUT,
  };
}
