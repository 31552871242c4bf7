/** The toolchains that a search may choose from, given what the user and a manifest have fixed. */
import { groupBy } from '../collections/group.js';
import { archiveSupports } from '../image/archive-support.js';
import { objectionToCoq } from '../image/compiler-bounds.js';
import { requestAt } from '../image/follow-manifest.js';
import { bestFitOf, isHopeless, kindsAllowedBy, type Offer, offersFor } from '../image/offers.js';
import { packagesNeeded, type PlanRequest } from '../image/plan.js';
import { type Asked, askedBy } from '../image/request.js';
import {
  type DebianDefinition,
  type Definition,
  listToolchains,
  releasesOf,
  seriesOf,
} from '../image/toolchains.js';
import type { ToolchainKind } from '../model/vocabulary.js';
import { parseDependency, withCoqPrefix } from '../project/opam/depends.js';
import { compareVersions } from '../project/opam/version.js';
import type { Project } from '../project/project.js';
import type { Approach } from './approach.js';

export interface ToolchainOption {
  /** Undefined if only the plan can tell, as for the user's own image. */
  series: string | undefined;
  kind: ToolchainKind | undefined;
  /** Set if its Coq is Debian's. */
  debian: DebianDefinition | undefined;
  choice: Approach['choice'];
  /** Whether the opam files allow it. */
  isAllowed: boolean;
  /** Whether it is what a command takes without a search. */
  isUsual: boolean;
  /** Whether the user or a manifest named this version. */
  isNamed: boolean;
  fit: Offer['fit'];
  /** Whether it has repositories whose contents only opam knows. */
  hasOwnRepositories: boolean;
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

export function provides(option: ToolchainOption, opamName: string): boolean {
  const { kind, debian, series, hasOwnRepositories } = option;
  if (kind === 'debian' && debian) {
    const name = withCoqPrefix(opamName);
    // Debian's list has every Coq library. For other packages, apt will tell.
    return !name.startsWith('coq-') || Object.hasOwn(debian.libraries, name);
  }
  if (debian && Object.hasOwn(debian.libraries, opamName)) return true;
  return (
    series === undefined || hasOwnRepositories || archiveSupports(parseDependency(opamName), series)
  );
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

  const isAllowed = ({ coq }: Definition) => !objectionToCoq(packages, coq);
  const preferred = [...releases.filter(isAllowed), ...releases];
  const isOpen = kindsAllowedBy(asked).length > 1;
  const options = offersFor(packages, preferred, asked).map(
    ({ kind, definition, fit }): ToolchainOption => ({
      series: seriesOf(definition.coq),
      kind,
      debian: definition.kind === 'debian' ? definition : undefined,
      choice: { coq: version, ...(isOpen && { toolchain: askedBy('search', kind) }) },
      isAllowed: isAllowed(definition),
      isUsual: false,
      isNamed,
      fit,
      hasOwnRepositories: asked.opamRepos !== undefined,
    }),
  );
  // The plan will say what is wrong with a version that no toolchain has.
  return asked.from || (options.length === 0 && isNamed) ? [leftToPlan(version)] : options;
}

function leftToPlan(coq: Asked<string> | undefined): ToolchainOption {
  return {
    series: undefined,
    kind: undefined,
    debian: undefined,
    choice: coq ? { coq } : {},
    isAllowed: true,
    isUsual: false,
    isNamed: true,
    fit: 'exact',
    hasOwnRepositories: true,
  };
}

/** Marks the option that `chooseToolchain` would take, and leaves that choice to it. */
function withUsual(options: ToolchainOption[], own: Asked<string> | undefined): ToolchainOption[] {
  const open = options.filter(({ isAllowed, isNamed }) => isAllowed || isNamed);
  const byVersion = [...groupBy(open, ({ choice }) => choice.coq).values()];
  const ofVersion =
    byVersion.find((each) => each[0]?.isNamed === true || !isHopeless(each)) ?? byVersion[0] ?? [];
  const version = ofVersion[0]?.choice.coq;
  const usual =
    ofVersion.find(({ fit, isAllowed }) => fit === 'exact' && isAllowed) ?? bestFitOf(ofVersion);
  const choice = version && version !== own && version.by !== 'search' ? { coq: version } : {};
  return options.map((each) => (each === usual ? { ...each, choice, isUsual: true } : each));
}
