/** What a project needs from outside itself, once its Coq is chosen. */
import { CoqtainerError } from '../model/errors.js';
import { decide, type Dependency, type Formula } from '../project/opam/depends.js';
import type { OpamPackage } from '../project/opam/packages.js';
import { type Blueprint, debianPackageSchema } from './blueprint.js';
import { acceptsCoq, isCoq } from './compiler-bounds.js';

export interface Requirements extends Pick<Blueprint, 'debian' | 'opam'> {
  /** The versions that are known before the image is, by opam name. */
  versions: Record<string, string>;
  warnings: string[];
  /** Set if no image can meet the requirements. */
  unmet?: CoqtainerError;
}

/** A package's `depends` without Coq, the tree's own packages, and alternatives for another Coq. */
export function outsideDependencies(
  { depends }: OpamPackage,
  siblings: OpamPackage[],
  coq: string,
): Formula[] {
  const settle = (fits: (dependency: Dependency) => boolean) =>
    decide(depends, (dependency) => {
      if (isCoq(dependency)) return fits(dependency);
      return siblings.some(({ name }) => name === dependency.name) || undefined;
    });
  // Where no choice suits this Coq, the user has overridden the bounds.
  const rest = settle((dependency) => acceptsCoq(dependency, coq)) || settle(() => true);
  if (typeof rest === 'boolean') return [];
  return rest.type === 'and' ? rest.parts : [rest];
}

/** The Debian packages that `depexts` name, each with what it is for. */
export function systemPackagesOf(packages: OpamPackage[]): Blueprint['debian'] {
  const entries = packages.flatMap(({ file, systemPackages }) =>
    systemPackages.map((name): [string, string] => {
      if (!debianPackageSchema.safeParse(name).success)
        throw badField(file, 'name of a Debian package', name);
      return [name, `${name} (needed by ${file})`];
    }),
  );
  return Object.fromEntries(entries);
}

export function badField(file: string, what: string, value: string): CoqtainerError {
  return new CoqtainerError('bad-opam-file', `${file}: ${JSON.stringify(value)} is no ${what}.`, {
    hint: 'Fix the file; `opam lint` checks it.',
  });
}
