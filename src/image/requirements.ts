/** What a project needs from outside itself, once its Coq is chosen. */
import { CoqtainerError } from '../model/errors.js';
import { decide, type Dependency, type Formula } from '../project/opam/depends.js';
import type { OpamPackage } from '../project/opam/packages.js';
import { type Blueprint, debianPackageSchema } from './blueprint.js';
import { acceptsCoq } from './compiler-bounds.js';
import { isCoq } from './coq-parts.js';

export interface Requirements extends Pick<Blueprint, 'debian' | 'opam'> {
  /** The versions that are known before the image is, by opam name. */
  versions: Record<string, string>;
  warnings: string[];
  /** Set if no image can meet the requirements. */
  unmet?: CoqtainerError;
}

/**
 * A package's `depends` without Coq, the tree's own packages, and alternatives for another Coq.
 * A part of Coq stays if `lackOf` says what must be installed for it.
 */
export function outsideDependencies(
  { depends }: OpamPackage,
  siblings: OpamPackage[],
  coq: string,
  lackOf: (part: Dependency) => Dependency | true,
): Formula[] {
  const settle = (settlePart: (part: Dependency) => Dependency | boolean) =>
    decide(depends, (dependency) => {
      if (isCoq(dependency)) return settlePart(dependency);
      return siblings.some(({ name }) => name === dependency.name) || undefined;
    });
  // Where no choice suits this Coq, the user has overridden the bounds.
  const rest =
    settle((part) => acceptsCoq(part, coq) && lackOf(part)) ||
    settle((part) => lackOf(acceptsCoq(part, coq) ? part : { ...part, bounds: undefined }));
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
