/** The toolchains that a search may choose from, given what the user and a manifest have fixed. */
import { objectionToCoq } from '../image/compiler-bounds.js';
import { requirementsFromDebian } from '../image/debian-dependencies.js';
import { requestAt } from '../image/follow-manifest.js';
import { packagesNeeded, type PlanRequest } from '../image/plan.js';
import { type Asked, askedBy, type ToolchainRequest } from '../image/request.js';
import {
  type DebianDefinition,
  listToolchains,
  releasesOf,
  seriesOf,
} from '../image/toolchains.js';
import { withCoqPrefix } from '../project/opam/depends.js';
import { compareVersions } from '../project/opam/version.js';
import type { Project } from '../project/project.js';
import type { Approach } from './approach.js';

export interface ToolchainOption {
  /** Undefined if only the plan can tell, as for the user's own image. */
  series: string | undefined;
  /** Undefined for opam and images, which can install whatever a project needs. */
  debian: DebianDefinition | undefined;
  choice: Approach['choice'];
  /** Whether the opam files allow it. */
  isAllowed: boolean;
  /** Whether it is what a command takes without a search. */
  isUsual: boolean;
  /** Whether the user or a manifest named this version. */
  isNamed: boolean;
  /** How well Debian's packages meet what the project declares. */
  fit: 'exact' | 'inexact' | 'unmet';
}

/** Newest first, except that a manifest's own Coq leads. `only` narrows them to these versions. */
export function listOptions(
  project: Project,
  request: PlanRequest,
  only: Asked<string>[],
): ToolchainOption[] {
  const { manifest, commit } = project;
  const { 'x-coq': ownVersion, 'x-from': image } =
    manifest?.settingsAt({ commit: commit?.id }) ?? {};
  if (request.toolchain.from || (image !== undefined && only.length === 0))
    return [{ ...leftToPlan(only[0]), isUsual: true }];

  const own = manifest && askedBy({ manifest: manifest.file }, ownVersion);
  const all = [...new Set(listToolchains().map(({ coq }) => seriesOf(coq)))];
  const others = all.filter((series) => series !== (own && seriesOf(own.value)));
  const named = [...new Map(only.map((each) => [each.value, each])).values()];
  const versions =
    named.length > 0
      ? named.sort((a, b) => compareVersions(b.value, a.value))
      : [...(own ? [own] : []), ...others.map((value) => ({ value, by: 'search' as const }))];

  const options = versions.flatMap((version) => optionsFor(project, request, version));
  const within = options.filter(({ isAllowed }) => isAllowed);
  return withUsual(named.length > 0 && within.length > 0 ? within : options, own);
}

export function provides({ debian }: ToolchainOption, opamName: string): boolean {
  const name = withCoqPrefix(opamName);
  // Debian's list has every Coq library. For other packages, apt will tell.
  return !debian || !name.startsWith('coq-') || Object.hasOwn(debian.libraries, name);
}

function optionsFor(
  project: Project,
  request: PlanRequest,
  version: Asked<string>,
): ToolchainOption[] {
  const context = { commit: project.commit?.id, coq: version.value };
  const given = { ...request.toolchain, coq: version };
  const asked = project.manifest ? requestAt(project.manifest, context, given) : given;
  const packages = packagesNeeded(project, request, context);
  const isNamed = version.by !== 'search';
  const releases = listToolchains()
    .flatMap(releasesOf)
    .filter(({ coq }) => coq === version.value || seriesOf(coq) === version.value);

  const options = kindsAllowedBy(asked).flatMap((kind): ToolchainOption[] => {
    const ofKind = releases.filter((each) => each.kind === kind);
    const [first] = ofKind;
    if (!first) return [];
    const debian = first.kind === 'debian' ? first : undefined;
    const { unmet, shortfall } = debian ? requirementsFromDebian(packages, debian) : {};
    const isOpen = !asked.toolchain && kindsAllowedBy(asked).length > 1;
    return [
      {
        series: seriesOf(first.coq),
        debian,
        choice: { coq: version, ...(isOpen && { toolchain: askedBy('search', kind) }) },
        isAllowed: ofKind.some(({ coq }) => !objectionToCoq(packages, coq)),
        isUsual: false,
        isNamed,
        fit: unmet ? 'unmet' : shortfall === undefined ? 'exact' : 'inexact',
      },
    ];
  });
  // The plan will say what is wrong with a version that no toolchain has.
  return asked.from || (options.length === 0 && isNamed) ? [leftToPlan(version)] : options;
}

function kindsAllowedBy({ toolchain, ocaml, opamRepos }: ToolchainRequest): ('debian' | 'opam')[] {
  if (toolchain) return [toolchain.value];
  return (ocaml ?? opamRepos) ? ['opam'] : ['debian', 'opam'];
}

function leftToPlan(coq: Asked<string> | undefined): ToolchainOption {
  const rest = { isAllowed: true, isUsual: false, isNamed: true, fit: 'exact' as const };
  return { series: undefined, debian: undefined, choice: coq ? { coq } : {}, ...rest };
}

/** Marks the option that `chooseToolchain` would take, and leaves that choice to it. */
function withUsual(options: ToolchainOption[], own: Asked<string> | undefined): ToolchainOption[] {
  const version = options.find(({ isAllowed, isNamed }) => isAllowed || isNamed)?.choice.coq;
  const ofVersion = options.filter(({ choice }) => choice.coq === version);
  const usual =
    ofVersion.find(({ fit, isAllowed }) => fit === 'exact' && isAllowed) ??
    ofVersion.find(({ fit }) => fit === 'exact') ??
    ofVersion[0];
  const choice = version && version !== own && version.by !== 'search' ? { coq: version } : {};
  return options.map((each) => (each === usual ? { ...each, choice, isUsual: true } : each));
}
