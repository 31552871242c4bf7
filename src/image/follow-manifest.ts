/** Applies a benchmark's manifest to the choice of a toolchain. Flags come before what it says. */
import path from 'node:path';
import { isDeepStrictEqual } from 'node:util';

import picomatch from 'picomatch';

import type { Manifest } from '../project/manifest/manifest.js';
import { isRelease, type OverrideContext } from '../project/manifest/overrides.js';
import type { Settings } from '../project/manifest/settings.js';
import type { OpamPackage } from '../project/opam/packages.js';
import type { Project } from '../project/project.js';
import { repositoriesOf } from './blueprint.js';
import type { ToolchainChoice, ToolchainOptions } from './choose-toolchain.js';
import { listToolchains, releasesOf, seriesOf } from './toolchains.js';

export type Wishes = Omit<ToolchainOptions, 'signal' | 'onProgress'> & { from?: string };
type Chooser = (packages: OpamPackage[], wishes: Wishes) => Promise<ToolchainChoice>;

export interface Followed {
  choice: ToolchainChoice;
  /** Those whose dependencies count. */
  packages: OpamPackage[];
  /** What the build is detected from. */
  buildable: Project;
  isIgnored: (file: string) => boolean;
}

/** An override for a Coq may name an OCaml, and one for that OCaml may name dependencies. */
const ROUNDS = 3;

export async function followManifest(
  project: Project,
  flags: Wishes,
  choose: Chooser,
): Promise<Followed> {
  const { manifest, packages } = project;
  if (!manifest) {
    const choice = await choose(packages, {});
    return { choice, packages, buildable: project, isIgnored: () => false };
  }

  const commit = project.commit?.id;
  const asked = flags.coq ?? manifest.settingsAt({ commit })['x-coq'];
  let context: OverrideContext = { commit, coq: asked, ocaml: flags.ocaml };
  // Overrides depend on the toolchain and it on them, so the choice is made until it stands.
  for (let round = 1; ; round++) {
    const needed = packagesAt(project, manifest, context);
    const wishes = wishesAt(manifest, context, flags);
    const choice = await choose(needed, wishes);
    const { coq, ocaml } = choice.toolchain;
    const before = manifest.fieldsAt(context);
    context = { commit, coq, ocaml };
    if (round < ROUNDS && !isDeepStrictEqual(before, manifest.fieldsAt(context))) continue;

    const hasBuild = manifest.lookup('build', context) !== undefined;
    return {
      choice: flags.coq === undefined && asked ? inWordsOf(manifest, choice) : choice,
      packages: needed,
      buildable: hasBuild
        ? { ...project, buildFolder: '.', packages: [manifest.packageAt(context)] }
        : project,
      isIgnored: ignoredBy(manifest.settingsAt(context)),
    };
  }
}

export function packagesAt(
  project: Project,
  manifest: Manifest,
  context: OverrideContext,
): OpamPackage[] {
  const described = manifest.packageAt(context);
  if (!described.fields.has('depends')) return [...project.packages, described];
  // They stay as names, so that nobody installs what the tree itself builds.
  const nothing = { type: 'and' as const, parts: [] };
  const bare = { depends: nothing, conflicts: [], pins: [], systemPackages: [] };
  return [...project.packages.map((each) => ({ ...each, ...bare })), described];
}

export function wishesAt(manifest: Manifest, context: OverrideContext, flags: Wishes): Wishes {
  const settings = manifest.settingsAt(context);
  const { coq } = context;
  const givenKind = flags.toolchain === 'auto' ? undefined : flags.toolchain;
  const needsOpam = flags.ocaml !== undefined || Boolean(flags.opamRepos?.length);
  // These were found for the manifest's own Coq, and may not suit another.
  const own = settings['x-coq'];
  const suits = own === undefined || isRelease(own, coq ?? own) || isRelease(coq, own);
  const found = suits && flags.from === undefined ? settings : {};

  const from = flags.from ?? (givenKind ? undefined : found['x-from']);
  const opamRepos = [...ownRepositories(settings), ...(flags.opamRepos ?? [])];
  if (from !== undefined) return { from, coq: flags.coq, opamRepos };

  const kind = givenKind ?? (needsOpam ? undefined : found['x-toolchain']);
  const hasOwnKind = found['x-toolchain'] === undefined || found['x-toolchain'] === 'opam';
  if (kind === 'debian' && (givenKind || isInDebian(coq)))
    return { coq, toolchain: kind, opamRepos: flags.opamRepos };
  return {
    coq,
    toolchain: kind === 'opam' ? kind : 'auto',
    ocaml: flags.ocaml ?? (hasOwnKind ? found['x-ocaml'] : undefined),
    opamRepos,
  };
}

/** Whether Debian's Coq may stand in where opam's repositories cannot be reached. */
export function mayFallBackOnDebian({ manifest, commit }: Project, flags: Wishes): boolean {
  const {
    coq,
    toolchain = 'auto',
    ocaml,
    opamRepos = [],
    from,
  } = manifest ? wishesAt(manifest, { commit: commit?.id, coq: flags.coq }, flags) : flags;
  const asksForOpam = toolchain === 'opam' || (ocaml ?? from) !== undefined || opamRepos.length > 0;
  return !asksForOpam && (flags.toolchain ?? 'auto') === 'auto' && isInDebian(coq);
}

function isInDebian(coq: string | undefined): boolean {
  return listToolchains()
    .flatMap(releasesOf)
    .some((each) => each.kind === 'debian' && isRelease(each.coq, coq ?? each.coq));
}

/** One that coqtainer pins at the same commit is no setting, and the usual image serves. */
function ownRepositories({ 'x-repositories': settings = [], 'x-coq': coq }: Settings): string[] {
  const shipped = listToolchains()
    .filter((each) => seriesOf(each.coq) === seriesOf(coq ?? ''))
    .flatMap(repositoriesOf)
    .map(({ name, url, commit }) => `${name}=${url}#${commit}`);
  return settings.filter((each) => !shipped.includes(each));
}

function inWordsOf({ file }: Manifest, choice: ToolchainChoice): ToolchainChoice {
  const reason = choice.reason.replace(/--(coq|toolchain|ocaml|opam-repo)\b/g, path.basename(file));
  return { ...choice, reason };
}

function ignoredBy(settings: Settings): (file: string) => boolean {
  const { 'x-ignore': globs = [], 'x-ignore-regex': sources = [] } = settings;
  const inside = globs.map((glob) => `${glob.replace(/\/$/, '')}/**`);
  const isGlobbed =
    globs.length > 0 ? picomatch([...globs, ...inside], { dot: true }) : () => false;
  const patterns = sources.map((source) => new RegExp(`^(?:${source})$`));
  return (file) => isGlobbed(file) || patterns.some((pattern) => pattern.test(file));
}
