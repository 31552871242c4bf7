/** The ways in which one version of Coq can be had, and how well each suits a project. */
import { TOOLCHAIN_KINDS, type ToolchainKind } from '../model/vocabulary.js';
import type { OpamPackage } from '../project/opam/packages.js';
import { objectionOfArchive } from './archive-support.js';
import { allowsOcaml, allowsStdlib } from './compiler-bounds.js';
import { requirementsFromDebian } from './debian-dependencies.js';
import type { ToolchainRequest } from './request.js';
import type { Definition } from './toolchains.js';

export interface Offer {
  kind: ToolchainKind;
  definition: Definition;
  /** How well it meets what the project declares, as far as that is known without a solver. */
  fit: 'exact' | 'inexact' | 'unmet';
  /** Why the fit is not exact, as a clause. */
  shortfall?: string;
}

export function kindsAllowedBy({
  toolchain,
  ocaml,
  opamRepos,
}: ToolchainRequest): readonly ToolchainKind[] {
  if (toolchain?.value === 'debian' && opamRepos) return ['debian+opam'];
  if (toolchain) return [toolchain.value];
  if (ocaml) return ['opam'];
  return opamRepos ? ['debian+opam', 'opam'] : TOOLCHAIN_KINDS;
}

export function isOfKind(definition: Definition, kind: ToolchainKind): boolean {
  return (definition.kind === 'opam') === (kind === 'opam');
}

/** The quickest first. `releases` are of one series, the preferred one first. */
export function offersFor(
  packages: OpamPackage[],
  releases: Definition[],
  request: ToolchainRequest,
): Offer[] {
  return kindsAllowedBy(request).flatMap((kind): Offer | [] => {
    const definition = releases.find((each) => isOfKind(each, kind));
    if (!definition) return [];
    if (kind === 'debian' && definition.kind === 'debian') {
      const { unmet, shortfall } = requirementsFromDebian(packages, definition);
      const fit = unmet ? 'unmet' : shortfall === undefined ? 'exact' : 'inexact';
      return { kind, definition, fit, shortfall };
    }
    const shortfall = obstacleToOpam(packages, definition, request);
    return { kind, definition, fit: shortfall === undefined ? 'exact' : 'unmet', shortfall };
  });
}

/** The quickest of those that fit best. If none can work, the last one's solver says why. */
export function bestFitOf<T extends Pick<Offer, 'fit'>>(offers: T[]): T | undefined {
  return (
    offers.find(({ fit }) => fit === 'exact') ??
    offers.find(({ fit }) => fit === 'inexact') ??
    offers.at(-1)
  );
}

/** Whether not even opam can give a project what it declares with this series. */
export function isHopeless(offers: { kind?: ToolchainKind; fit: Offer['fit'] }[]): boolean {
  return offers.some(({ kind }) => kind !== 'debian') && offers.every(({ fit }) => fit !== 'exact');
}

function obstacleToOpam(
  packages: OpamPackage[],
  definition: Definition,
  { coq, opamRepos }: ToolchainRequest,
): string | undefined {
  if (definition.kind === 'debian' && !allowsOcaml(packages, definition.ocaml))
    return `the opam file does not allow Debian's OCaml ${definition.ocaml}`;
  if (definition.kind === 'debian' && !allowsStdlib(packages, definition.stdlib))
    return `the opam file does not allow Debian's standard library ${definition.stdlib ?? ''}`;
  // For a version that someone has asked for, the solver decides, and explains better.
  if (coq && coq.by !== 'search') return undefined;
  return objectionOfArchive(packages, definition.coq, { hasOwnRepositories: Boolean(opamRepos) });
}
