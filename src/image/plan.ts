import { CoqtainerError } from '../model/errors.js';
import type { TaskContext } from '../model/progress.js';
import type { BuildSettings, PlanSettings } from '../options/pipeline.js';
import type { BuildPlan } from '../project/build-systems/build-system.js';
import { detectBuild } from '../project/detect-build.js';
import type { OpamPackage } from '../project/opam/packages.js';
import { loadProject, type Project } from '../project/project.js';
import { isTarballUrl, isUrl } from '../project/url.js';
import type { RuntimeContext } from '../runtime/context.js';
import { type Blueprint, describeToolchain } from './blueprint.js';
import { chooseToolchain, type ToolchainChoice } from './choose-toolchain.js';
import { objectionToCoq } from './compiler-bounds.js';
import { followManifest } from './follow-manifest.js';
import { type Lock, readLock } from './lock.js';
import { chooseLocked } from './locked-choice.js';
import { adoptImage } from './own-image.js';
import { requestFrom, type ToolchainRequest, valuesOf } from './request.js';

/** What a plan was asked to use, before a manifest has its say. */
export interface PlanRequest {
  toolchain: ToolchainRequest;
  build: BuildSettings;
}

/** All that is decided about a project before its image is built. */
export interface Plan
  extends Pick<ToolchainChoice, 'reason' | 'warnings' | 'advice' | 'unmet'>, AsyncDisposable {
  project: Project;
  request: PlanRequest;
  /** The opam packages whose dependencies count. */
  packages: OpamPackage[];
  blueprint: Blueprint;
  /** The versions that are known before the image is, by opam name. */
  installed: Record<string, string>;
  build: BuildPlan;
  /** Whether a file is to give no data, and its failure is to count for nothing. */
  isIgnored: (file: string) => boolean;
  lock: Lock | undefined;
}

const SHOWN_SCRIPT_LENGTH = 100;

/** It needs a runtime only to look into the user's own image. */
export async function planProject(
  source: string,
  settings: PlanSettings,
  context: RuntimeContext,
): Promise<Plan> {
  const { build } = settings;
  const lock = build.lock === undefined ? undefined : await readLock(build.lock);
  const lockedCommit = isUrl(source) && !isTarballUrl(source) ? lock?.source.commit : undefined;
  const commit = settings.source.commit ?? lockedCommit ?? undefined;
  const project = await loadProject(source, { ...settings.source, commit }, context);
  try {
    const plan = await planFor(
      project,
      { toolchain: requestFrom(settings.toolchain), build },
      context,
      lock,
    );
    announce(plan, context);
    return plan;
  } catch (error) {
    await project[Symbol.asyncDispose]();
    throw error;
  }
}

/** Disposing of the plan disposes of the project. A search, which makes many plans, disposes of none. */
export async function planFor(
  project: Project,
  request: PlanRequest,
  context: RuntimeContext,
  lock?: Lock,
): Promise<Plan> {
  const { build: command } = request.build;
  const { choice, packages, buildable, isIgnored } = await followManifest(
    project,
    request.toolchain,
    (needed, asked) =>
      lock
        ? chooseLocked(lock, valuesOf(request.toolchain), context.signal)
        : choose(needed, asked, context),
  );
  const { toolchain, debian, opam, versions, warnings, reason, advice, unmet } = choice;
  const objection = objectionToCoq(packages, toolchain.coq);
  const isLockedSource = lock?.source.digest === project.tree.digest();
  const keepsLockedBuild =
    lock && command === undefined && (isLockedSource || lock.build.system === 'custom');
  const installed = { ...versions, coq: toolchain.coq, ocaml: toolchain.ocaml };
  return {
    project,
    request,
    packages,
    blueprint: { toolchain, debian, opam },
    installed,
    build: keepsLockedBuild ? lock.build : await detectBuild(buildable, { command, installed }),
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

async function choose(
  packages: OpamPackage[],
  request: ToolchainRequest,
  context: RuntimeContext,
): Promise<ToolchainChoice> {
  const { from, ocaml, toolchain } = request;
  if (!from) return chooseToolchain(packages, request, context.signal);
  if (ocaml ?? toolchain) {
    throw new CoqtainerError('usage', 'The image of --from has its own toolchain and OCaml.', {
      hint: 'Drop --from, or else --toolchain and --ocaml.',
    });
  }
  return adoptImage(from.value, packages, request, context);
}

function announce({ blueprint, reason, warnings, build }: Plan, { onProgress }: TaskContext): void {
  onProgress?.({
    type: 'info',
    text: `${describeToolchain(blueprint.toolchain)}, because ${reason}`,
  });
  for (const text of warnings) onProgress?.({ type: 'warning', text });
  const isShort = build.script.length <= SHOWN_SCRIPT_LENGTH && !build.script.includes('\n');
  const script = isShort ? `: ${build.script}` : '';
  onProgress?.({ type: 'info', text: `Build: ${build.system}, because ${build.reason}${script}` });
}
