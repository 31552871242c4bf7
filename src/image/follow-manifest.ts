/** Applies a benchmark's manifest to the choice of a toolchain. Flags take precedence. */
import { isDeepStrictEqual } from 'node:util';

import picomatch from 'picomatch';

import type { Manifest } from '../project/manifest/manifest.js';
import { isRelease, type OverrideContext } from '../project/manifest/overrides.js';
import type { ManifestSettings } from '../project/manifest/settings.js';
import type { OpamPackage } from '../project/opam/packages.js';
import type { Project } from '../project/project.js';
import type { ToolchainChoice } from './choose-toolchain.js';
import { pinnedFor } from './opam-repositories.js';
import { askedBy, type ToolchainRequest } from './request.js';
import { listToolchains, releasesOf } from './toolchains.js';

type Chooser = (context: OverrideContext, request: ToolchainRequest) => Promise<ToolchainChoice>;

/** An override for a Coq may name an OCaml, and one for that OCaml may name dependencies. */
const ROUNDS = 3;

/** Returns the choice, and the context in which the manifest's overrides agree with it. */
export async function followManifest(
  { manifest, commit }: Project,
  given: ToolchainRequest,
  choose: Chooser,
): Promise<{ choice: ToolchainChoice; context: OverrideContext }> {
  const asked = given.coq?.value ?? manifest?.settingsAt({ commit: commit?.id })['x-coq'];
  let context: OverrideContext = { commit: commit?.id, coq: asked, ocaml: given.ocaml?.value };
  // The overrides and the toolchain depend on each other, so choose again until neither changes.
  for (let round = 1; ; round++) {
    const choice = await choose(context, manifest ? requestAt(manifest, context, given) : given);
    const { coq, ocaml } = choice.toolchain;
    const before = manifest?.fieldsAt(context);
    context = { commit: commit?.id, coq, ocaml };
    if (round === ROUNDS || isDeepStrictEqual(before, manifest?.fieldsAt(context)))
      return { choice, context };
  }
}

/** What the build is detected from. */
export function buildableAt(project: Project, context: OverrideContext): Project {
  const { manifest } = project;
  if (manifest?.lookup('build', context) === undefined) return project;
  return { ...project, buildFolder: '.', packages: [manifest.packageAt(context)] };
}

/** The project's own opam packages whose dependencies count. */
export function packagesAt(project: Project, context: OverrideContext): OpamPackage[] {
  const described = project.manifest?.packageAt(context);
  if (!described) return project.packages;
  if (!described.fields.has('depends')) return [...project.packages, described];
  // The tree's own packages keep their names, so that they are not installed as dependencies.
  const nothing = { type: 'and' as const, parts: [] };
  const bare = { depends: nothing, conflicts: [], pins: [], systemPackages: [] };
  return [...project.packages.map((each) => ({ ...each, ...bare })), described];
}

/** `given`, with the manifest's settings where it leaves a choice open. */
export function requestAt(
  manifest: Manifest,
  context: OverrideContext,
  given: ToolchainRequest,
): ToolchainRequest {
  const settings = manifest.settingsAt(context);
  const itself = { manifest: manifest.file };

  // These were found for the manifest's own Coq, and may not suit another.
  const own = settings['x-coq'];
  const suits =
    own === undefined || isRelease(own, context.coq ?? own) || isRelease(context.coq, own);
  const found = suits && !given.from ? settings : {};

  const repositories = [...ownRepositories(settings), ...(given.opamRepos?.value ?? [])];
  const opamRepos = askedBy(
    given.opamRepos?.by ?? itself,
    repositories.length > 0 ? repositories : undefined,
  );
  const from = given.from ?? (given.toolchain ? undefined : askedBy(itself, found['x-from']));
  if (from) return { ...given, from, opamRepos };

  const coq = askedBy(given.coq?.by ?? itself, context.coq);
  const needsOpam = given.ocaml ?? (found['x-toolchain'] === 'debian' && given.opamRepos);
  const toolchain =
    given.toolchain ?? (needsOpam ? undefined : askedBy(itself, found['x-toolchain']));
  const isAvailable = given.toolchain ?? (toolchain?.value === 'opam' || isInDebian(context.coq));
  if (toolchain?.value === 'debian' && isAvailable) return { ...given, coq, toolchain };

  const isOfDebian = [found['x-toolchain'], toolchain?.value].some((kind) =>
    kind?.includes('debian'),
  );
  const ownOcaml = isOfDebian ? undefined : found['x-ocaml'];
  return {
    ...given,
    coq,
    toolchain: isAvailable ? toolchain : undefined,
    ocaml: given.ocaml ?? askedBy(itself, ownOcaml),
    opamRepos,
  };
}

function isInDebian(coq: string | undefined): boolean {
  return listToolchains()
    .flatMap(releasesOf)
    .some((each) => each.kind === 'debian' && isRelease(each.coq, coq ?? each.coq));
}

/** Leaves out the repositories that coqtainer pins at the same commit, so that the usual image is used. */
function ownRepositories({
  'x-repositories': settings = [],
  'x-coq': coq,
}: ManifestSettings): string[] {
  const shipped = pinnedFor(coq ?? '').map(({ url, commit }) => `=${url}#${commit}`);
  return settings.filter((each) => !shipped.some((location) => each.endsWith(location)));
}

export function ignoredBy(settings: ManifestSettings): (file: string) => boolean {
  const { 'x-ignore': globs = [], 'x-ignore-regex': sources = [] } = settings;
  const inside = globs.map((glob) => `${glob.replace(/\/$/, '')}/**`);
  const isGlobbed =
    globs.length > 0 ? picomatch([...globs, ...inside], { dot: true }) : () => false;
  const patterns = sources.map((source) => new RegExp(`^(?:${source})$`));
  return (file) => isGlobbed(file) || patterns.some((pattern) => pattern.test(file));
}
