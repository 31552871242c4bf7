import { CoqtainerError } from '../model/errors.js';
import type { BuildSettings } from '../options/pipeline.js';
import type { BuildPlan } from '../project/build-systems/build-system.js';
import { detectBuild } from '../project/detect-build.js';
import type { OverrideContext } from '../project/manifest/overrides.js';
import type { OpamPackage } from '../project/opam/packages.js';
import type { Project } from '../project/project.js';
import type { RuntimeContext } from '../runtime/context.js';
import { hashInputs } from '../text/hash.js';
import type { Blueprint, InstalledProject } from './blueprint.js';
import { chooseToolchain, type ToolchainChoice } from './choose-toolchain.js';
import { objectionToCoq } from './compiler-bounds.js';
import { buildableAt, followManifest, ignoredBy, packagesAt } from './follow-manifest.js';
import type { Lock } from './lock.js';
import { chooseLocked } from './locked-choice.js';
import { packageNeeding, withSupplied } from './needed-packages.js';
import { adoptImage } from './own-image.js';
import { type ToolchainRequest, valuesOf } from './request.js';

/** What a plan was asked to use, before a manifest's settings are applied. */
export interface PlanRequest {
  toolchain: ToolchainRequest;
  build: BuildSettings;
  /** What a search has added to the user's request. */
  additions?: Additions;
}

export interface Additions {
  packages: string[];
  /** Further arguments for the compiler, as shell words. */
  flags: string[];
  /** Whether a generated build replaces the project's own. */
  isGenerated: boolean;
}

/** All that is decided about a project before its image is built. */
export interface Plan extends Pick<ToolchainChoice, 'reason' | 'warnings' | 'advice' | 'unmet'> {
  project: Project;
  request: PlanRequest;
  /** The opam packages whose dependencies count. */
  packages: OpamPackage[];
  blueprint: Blueprint;
  /** The versions that are known before the image is, by opam name. */
  installed: Record<string, string>;
  build: BuildPlan;
  admitsBroken: boolean;
  /** Whether a file is ignored: it gives no data, and its failure does not count. */
  isIgnored: (file: string) => boolean;
  lock: Lock | undefined;
  /** The part of `warnings` that comes from the choice of packages. */
  toolchainWarnings: string[];
}

/** It needs a runtime only to look into the user's own image. */
export async function planFor(
  project: Project,
  request: PlanRequest,
  context: RuntimeContext,
  lock?: Lock,
): Promise<Plan> {
  const { choice, context: at } = await followManifest(project, request.toolchain, (now, asked) =>
    lock
      ? chooseLocked(lock, valuesOf(request.toolchain), context.signal)
      : choose(packagesNeeded(project, request, now), asked, context),
  );
  const { toolchain, debian, opam, versions, warnings, reason, advice, unmet } = choice;
  const packages = packagesNeeded(project, request, at);
  const objection = objectionToCoq(packages, toolchain.coq);
  const projects = lock ? lock.blueprint.projects : project.dependencies?.map(asInstalled);
  const installed = { ...versions, coq: toolchain.coq, ocaml: toolchain.ocaml };
  const described = project.manifest?.settingsAt(at) ?? {};

  const isLockedSource = lock?.source.digest === project.tree.digest();
  const keepsLockedBuild =
    lock && request.build.build === undefined && (isLockedSource || lock.build.system === 'custom');
  return {
    project,
    request,
    packages,
    blueprint: { toolchain, debian, opam, ...(projects?.length && { projects }) },
    installed,
    build: keepsLockedBuild ? lock.build : await planBuild(project, request, at, installed),
    admitsBroken: request.build.admitBroken ?? described['x-admit-broken'] ?? false,
    isIgnored: ignoredBy(described),
    lock,
    reason,
    advice,
    unmet,
    toolchainWarnings: warnings,
    warnings: [
      ...(objection ? [`${objection}; that is overridden with ${toolchain.coq}.`] : []),
      ...warnings,
      ...project.tree.omissions,
      ...(lock && !isLockedSource ? ['The source differs from the one that was locked.'] : []),
    ],
  };
}

export function packagesNeeded(
  project: Project,
  { build, additions }: Omit<PlanRequest, 'toolchain'>,
  context: OverrideContext,
): OpamPackage[] {
  const own = [
    ...packagesAt(project, context),
    ...packageNeeding('--depends', build.depends),
    ...packageNeeding('the sources', additions?.packages),
  ];
  return withSupplied(own, project, context);
}

export function planBuild(
  project: Project,
  { build: { build: command }, additions }: Omit<PlanRequest, 'toolchain'>,
  context: OverrideContext,
  installed: Record<string, string>,
): Promise<BuildPlan> {
  const described = (command === undefined && project.manifest?.settingsAt(context)) || {};
  return detectBuild(buildableAt(project, context), {
    command,
    installed,
    isGenerated: additions?.isGenerated === true || described['x-generated'] === true,
    flags: [...(described['x-flags'] ?? []), ...(additions?.flags ?? [])],
  });
}

export function asInstalled({ name, origin, commit, tree, manifest }: Project): InstalledProject {
  const fields = ['build', 'build-env', 'x-generated', 'x-flags', 'x-ignore', 'x-overrides'];
  const settings = manifest ? hashInputs(fields.map((field) => manifest.lookup(field))) : '';
  return { name, origin, commit: commit?.id ?? null, digest: tree.digest(), settings };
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
