/** What opam files say about Coq and OCaml themselves, which a toolchain fixes once and for all. */
import {
  allows,
  type Bounds,
  decide,
  type Dependency,
  describeDependency,
  mentionedIn,
} from '../project/opam/depends.js';
import type { OpamPackage } from '../project/opam/packages.js';
import { isCoq, isRocq } from './coq-parts.js';

export function isOcaml({ name }: Dependency): boolean {
  return name === 'ocaml' || name === 'ocaml-base-compiler';
}

export function acceptsCoq(dependency: Dependency, version: string): boolean {
  return releasesFor(dependency, version).some((each) => allows(dependency.bounds, each));
}

export function rulesOut(conflict: Dependency, version: string): boolean {
  const releases = releasesFor(conflict, version);
  return releases.length > 0 && releases.every((each) => allows(conflict.bounds, each));
}

/** The versions that this package can have beside that Coq. */
function releasesFor({ name }: Dependency, version: string): string[] {
  if (!isRocq(version)) return name.startsWith('rocq-') ? [] : [version];
  if (name === 'rocq-prover') return [version, '9.0.0'];
  if (!name.endsWith('-stdlib')) return [version];
  // From Rocq 9 it is released by itself, and each release also serves the series on either side.
  const minor = Number(version.split('.')[1]);
  return [minor - 1, minor, minor + 1].flatMap((each) => (each < 0 ? [] : `9.${each}.0`));
}

/** The first demand that rules this Coq out, as a clause. Nothing if the packages allow it. */
export function objectionToCoq(packages: OpamPackage[], version: string): string | undefined {
  for (const { file, depends, conflicts } of packages) {
    const conflict = conflicts.find((each) => isCoq(each) && rulesOut(each, version));
    if (conflict) return `${file} conflicts with ${describeDependency(conflict)}`;
    if (decide(depends, (each) => !isCoq(each) || acceptsCoq(each, version)) !== false) continue;
    const demand = mentionedIn(depends).find((each) => isCoq(each) && !acceptsCoq(each, version));
    if (demand) return `${file} asks for ${describeDependency(demand)}`;
  }
  return undefined;
}

export function boundsCoq(packages: OpamPackage[]): boolean {
  const mentioned = [
    ...dependenciesOf(packages),
    ...packages.flatMap(({ conflicts }) => conflicts),
  ];
  return mentioned.some((each) => isCoq(each) && each.bounds !== undefined);
}

/** `usual`, unless the packages rule it out and name another exactly, as a `.locked` file does. */
export function ocamlFor(packages: OpamPackage[], usual: string): string {
  const bounds = dependenciesOf(packages)
    .filter(isOcaml)
    .map((each) => each.bounds);
  const isAllowed = (version: string) => bounds.every((each) => allows(each, version));
  return [usual, ...bounds.flatMap(exactVersions)].find(isAllowed) ?? usual;
}

export function allowsOcaml(packages: OpamPackage[], version: string): boolean {
  return allowsVersion(packages, isOcaml, version);
}

/** `version` is undefined before Rocq 9, where the library comes with Coq. */
export function allowsStdlib(packages: OpamPackage[], version: string | undefined): boolean {
  const isStdlib = (each: Dependency) => isCoq(each) && each.name.endsWith('-stdlib');
  return version === undefined || allowsVersion(packages, isStdlib, version);
}

function allowsVersion(
  packages: OpamPackage[],
  isIt: (dependency: Dependency) => boolean,
  version: string,
): boolean {
  return packages.every(
    ({ depends }) =>
      decide(depends, (each) => !isIt(each) || allows(each.bounds, version)) === true,
  );
}

function exactVersions(bounds: Bounds | undefined): string[] {
  if (!bounds || bounds.type === 'not') return [];
  if (bounds.type !== 'bound') return [bounds.left, bounds.right].flatMap(exactVersions);
  return bounds.relation === '=' && /^\d+\.\d+\.\d+$/.test(bounds.version) ? [bounds.version] : [];
}

function dependenciesOf(packages: OpamPackage[]): Dependency[] {
  return packages.flatMap(({ depends }) => mentionedIn(depends));
}
