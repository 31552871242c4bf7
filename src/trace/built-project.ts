import path from 'node:path';

import { describeEngine } from '../engine/control.js';
import type { Engine } from '../engine/engine.js';
import type { Sandbox } from '../engine/sandbox.js';
import { copyIn } from '../engine/transfer.js';
import { CoqtainerError } from '../errors.js';
import { hashInputs } from '../hash.js';
import { ensureImage } from '../image/ensure-image.js';
import type { SealedImage } from '../image/labels.js';
import type { Plan } from '../image/plan.js';
import { LogFile } from '../log-file.js';
import type { Supervision } from '../progress.js';
import { PROJECT_FOLDER } from '../project/build-systems/build-system.js';
import { takeInventory } from './inventory.js';
import { traceBuild } from './traced-build.js';
import { type BuildReport, createWorkspace, reopenWorkspace, sealWorkspace } from './workspace.js';

export interface LimitOptions extends Supervision {
  /** How many files to work on at once. By default, as many as the engine has cores and memory for. */
  jobs?: number;
  /** In bytes, for the whole container. By default, three quarters of the engine's memory. */
  memory?: number;
  /** In seconds. By default, four hours. */
  buildTimeout?: number;
}

export type Limits = Required<Omit<LimitOptions, keyof Supervision>>;

/** A project after its build, in a container that stays until this is disposed of. */
export interface BuiltProject extends BuildReport, Pick<Plan, 'isIgnored'>, AsyncDisposable {
  image: SealedImage;
  sandbox: Sandbox;
  limits: Limits;
  log: LogFile;
  /** Whether the volume of an earlier build served. */
  reused: boolean;
}

/** Raise this when a report's meaning changes, so that older volumes are not taken. */
const REPORT_REVISION = 1;
const OUT_OF_RESOURCES = /No space left|Out of memory|Cannot allocate|Killed|signal KILL/i;
const LEAST_MEMORY = 64 * 2 ** 20;
const MEMORY_PER_JOB = 1.5 * 2 ** 30;

export async function buildProject(
  engine: Engine,
  plan: Plan,
  options: LimitOptions & { logFolder: string },
): Promise<BuiltProject> {
  const { project, blueprint } = plan;
  const { onProgress, signal } = options;
  const limits = await settleLimits(engine, options);
  const image = await ensureImage(engine, plan, {
    log: new LogFile(path.join(options.logFolder, 'image.log')),
    onProgress,
    signal,
  });
  const log = new LogFile(path.join(options.logFolder, 'build.log'));
  const workspace = {
    image: image.id,
    inputs: hashInputs([REPORT_REVISION, image.id, project.tree.digest(), plan.build.script]),
    origin: `${project.origin} with Coq ${blueprint.toolchain.coq}`,
    memory: limits.memory,
    log,
    signal,
  };
  const built = (sandbox: Sandbox, report: BuildReport, reused: boolean): BuiltProject => {
    const dispose = () => sandbox.close();
    return {
      ...report,
      image,
      sandbox,
      limits,
      log,
      reused,
      isIgnored: plan.isIgnored,
      [Symbol.asyncDispose]: dispose,
    };
  };

  const earlier = await reopenWorkspace(engine, workspace);
  if (earlier) {
    onProgress?.({ type: 'info', text: 'Nothing has changed since the last build; reusing it' });
    return built(earlier.sandbox, earlier.report, true);
  }
  const sandbox = await createWorkspace(engine, workspace);
  try {
    return built(sandbox, await buildAfresh(sandbox, plan, limits, log, options), false);
  } catch (error) {
    await sandbox.close();
    throw error;
  }
}

async function buildAfresh(
  sandbox: Sandbox,
  { project: { tree }, build }: Plan,
  { jobs, buildTimeout: timeout }: Limits,
  log: LogFile,
  { onProgress }: Supervision,
): Promise<BuildReport> {
  onProgress?.({ type: 'activity', text: 'Starting the build' });
  await copyIn(sandbox, PROJECT_FOLDER, tree.archiveMembers());
  const { exitCode, calls } = await traceBuild(sandbox, build.script, {
    jobs,
    timeout,
    log,
    onProgress,
  });
  // dune protects its outputs, but a replayed `Extraction` must write them again.
  await sandbox.attempt({ argv: ['chmod', '-R', 'u+rwX', PROJECT_FOLDER] });
  const report = { exitCode, files: await takeInventory(sandbox, tree, calls) };

  // Any other failure may be down to a limit or a full disk, and need not happen again.
  const outcomes = new Set([...calls.values()].map(({ outcome }) => outcome));
  const isCoqsVerdict =
    exitCode !== null && outcomes.has('failed') && !OUT_OF_RESOURCES.test(log.tail(Infinity));
  if (!outcomes.has('killed') && (exitCode === 0 || isCoqsVerdict))
    await sealWorkspace(sandbox, report, log);
  return report;
}

export async function settleLimits(engine: Engine, options: LimitOptions): Promise<Limits> {
  const available = await describeEngine(engine);
  const memory = options.memory ?? Math.floor(available.memory * 0.75);
  if (memory < LEAST_MEMORY) {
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
