import { CoqtainerError } from '../model/errors.js';
import type { BuildPlan } from '../project/build-systems/build-system.js';
import { detectBuild } from '../project/detect-build.js';
import type { OpamPackage } from '../project/opam/packages.js';
import { loadProject, type Project, type ProjectOptions } from '../project/project.js';
import { isTarballUrl, isUrl } from '../project/url.js';
import { connectRuntime } from '../runtime/connect.js';
import type { EngineOptions } from '../runtime/docker/connect.js';
import { type Blueprint, describeToolchain } from './blueprint.js';
import {
  chooseToolchain,
  type ToolchainChoice,
  type ToolchainOptions,
} from './choose-toolchain.js';
import { objectionToCoq } from './compiler-bounds.js';
import { followManifest, type Wishes } from './follow-manifest.js';
import { type Lock, readLock } from './lock.js';
import { chooseLocked } from './locked-choice.js';
import { adoptImage } from './own-image.js';

export interface PlanOptions extends ProjectOptions, ToolchainOptions, EngineOptions {
  /** The user's own image with Coq, in place of a pinned toolchain. */
  from?: string;
  /** A lock file, whose environment is used exactly or not at all. */
  lock?: string;
  /** A shell command to build with, in place of the detected one. */
  build?: string;
}

/** All that is decided about a project before its image is built. */
export interface Plan
  extends Pick<ToolchainChoice, 'reason' | 'warnings' | 'advice' | 'unmet'>, AsyncDisposable {
  project: Project;
  blueprint: Blueprint;
  /** The versions that are known before the image is, by opam name. */
  installed: Record<string, string>;
  build: BuildPlan;
  /** Whether a file is to give no data, and its failure is to count for nothing. */
  isIgnored: (file: string) => boolean;
  lock: Lock | undefined;
}

const SHOWN_SCRIPT_LENGTH = 100;

/** Only `from` needs an engine for this. */
export async function planProject(source: string, options: PlanOptions = {}): Promise<Plan> {
  const lock = options.lock === undefined ? undefined : await readLock(options.lock);
  const lockedCommit = isUrl(source) && !isTarballUrl(source) ? lock?.source.commit : undefined;
  const project = await loadProject(source, {
    ...options,
    commit: options.commit ?? lockedCommit ?? undefined,
  });
  try {
    const plan = await planFor(project, options, lock);
    announce(plan, options);
    return plan;
  } catch (error) {
    await project[Symbol.asyncDispose]();
    throw error;
  }
}

/** Disposing of the plan disposes of the project, so one of many plans for it need not be. */
export async function planFor(project: Project, options: PlanOptions, lock?: Lock): Promise<Plan> {
  const { choice, packages, buildable, isIgnored } = await followManifest(
    project,
    options,
    (needed, settings) => choose(needed, lock, lock ? options : { ...options, ...settings }),
  );
  const { toolchain, debian, opam, versions, warnings, reason, advice, unmet } = choice;
  const objection = objectionToCoq(packages, toolchain.coq);
  const isLockedSource = lock?.source.digest === project.tree.digest();
  const keepsLockedBuild =
    lock && options.build === undefined && (isLockedSource || lock.build.system === 'custom');
  const installed = { ...versions, coq: toolchain.coq, ocaml: toolchain.ocaml };
  return {
    project,
    blueprint: { toolchain, debian, opam },
    installed,
    build: keepsLockedBuild
      ? lock.build
      : await detectBuild(buildable, { command: options.build, installed }),
    isIgnored,
    lock,
    reason,
    advice,
    unmet,
    warnings: [
      ...(objection ? [`${objection}; that is overridden with ${toolchain.coq}.`] : []),
      ...warnings,
      ...project.tree.omissions,
      ...(lock && !isLockedSource ? ['The source differs from the one that was locked.'] : []),
    ],
    [Symbol.asyncDispose]: () => project[Symbol.asyncDispose](),
  };
}

/** One of several tries, whose `wishes` must not be told as the user's flags. */
export async function planTry(project: Project, flags: PlanOptions, wishes: Wishes): Promise<Plan> {
  const plan = await planFor(project, { ...flags, ...wishes });
  const reason = plan.reason.replace(/--(coq|ocaml|toolchain)\b/g, (flag, name: keyof Wishes) =>
    flags[name] === wishes[name] || wishes[name] === undefined ? flag : 'the search for a version',
  );
  return { ...plan, reason };
}

async function choose(
  packages: OpamPackage[],
  lock: Lock | undefined,
  options: PlanOptions,
): Promise<ToolchainChoice> {
  const { from, ocaml, toolchain = 'auto' } = options;
  if (lock) return chooseLocked(lock, options);
  if (from === undefined) return chooseToolchain(packages, options);
  if (ocaml !== undefined || toolchain !== 'auto') {
    throw new CoqtainerError('usage', 'The image of --from has its own toolchain and OCaml.', {
      hint: 'Drop --from, or else --toolchain and --ocaml.',
    });
  }
  return adoptImage(await connectRuntime(options), packages, { ...options, from });
}

function announce({ blueprint, reason, warnings, build }: Plan, { onProgress }: PlanOptions): void {
  onProgress?.({
    type: 'info',
    text: `${describeToolchain(blueprint.toolchain)}, because ${reason}`,
  });
  for (const text of warnings) onProgress?.({ type: 'warning', text });
  const isShort = build.script.length <= SHOWN_SCRIPT_LENGTH && !build.script.includes('\n');
  const script = isShort ? `: ${build.script}` : '';
  onProgress?.({ type: 'info', text: `Build: ${build.system}, because ${build.reason}${script}` });
}
