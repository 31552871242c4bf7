/** Meets a project's opam dependencies with Debian's packages. */
import { CoqtainerError } from '../model/errors.js';
import { packagesRunBy } from '../project/known-libraries.js';
import {
  allows,
  type Dependency,
  describeDependency,
  type Formula,
  parseDependency,
  withCoqPrefix,
} from '../project/opam/depends.js';
import type { OpamPackage } from '../project/opam/packages.js';
import { debianPackageSchema } from './blueprint.js';
import { isOcaml } from './compiler-bounds.js';
import { isCoq, lackedPart, partsOfCoq } from './coq-parts.js';
import { outsideDependencies, type Requirements, systemPackagesOf } from './requirements.js';
import type { DebianDefinition } from './toolchains.js';

/** What Debian has for a dependency, from best to worst. */
const FITS = ['exact', 'guessed', 'other-version', 'missing'] as const;

interface Supply {
  dependency: Dependency;
  fit: (typeof FITS)[number];
  version?: string;
  /** Absent where the toolchain brings it anyway. */
  debianPackage?: string;
}

export interface DebianRequirements extends Requirements {
  /** Why opam would serve better, as a clause. Nothing if Debian has just what is asked for. */
  shortfall: string | undefined;
}

export function requirementsFromDebian(
  packages: OpamPackage[],
  definition: DebianDefinition,
): DebianRequirements {
  const { coq, stdlib } = definition;
  const parts = partsOfCoq(coq, stdlib);
  const supplies = packages.flatMap((each) =>
    outsideDependencies(each, packages, coq, (part) => lackedPart(part, coq, parts))
      .flatMap((formula) => supply(formula, definition))
      .flatMap((found) => [
        found,
        ...packagesRunBy(found.dependency.name).map((name) =>
          supplyOne(parseDependency(name), definition),
        ),
      ])
      .map((found) => ({
        ...found,
        file: each.file,
        what: `${found.dependency.name} (needed by ${each.file})`,
      })),
  );
  const pinning = packages
    .filter(({ pins }) => pins.length > 0)
    .map(({ file }) => `${file} has pin-depends`);
  const inexact = supplies.find(({ fit }) => fit !== 'exact');
  const missing = supplies.filter(({ fit }) => fit === 'missing').map(({ what }) => what);

  return {
    debian: {
      ...systemPackagesOf(packages),
      ...Object.fromEntries(
        supplies.flatMap(({ debianPackage, what }) =>
          debianPackage ? [[debianPackage, what]] : [],
        ),
      ),
    },
    opam: null,
    versions: Object.fromEntries(
      supplies.map(({ dependency, version = '' }) => [dependency.name, version]),
    ),
    warnings: [
      ...supplies
        .filter(({ fit }) => fit === 'other-version')
        .map(
          ({ file, dependency, version = '' }) =>
            `${file} asks for ${describeDependency(dependency)}; Debian has ${version}.`,
        ),
      ...pinning.map((clause) => `${clause}; Debian's versions are used in their place.`),
    ],
    unmet: missing.length > 0 ? notInDebian(missing) : undefined,
    shortfall: pinning[0] ?? (inexact && `Debian lacks ${describeDependency(inexact.dependency)}`),
  };
}

export function notInDebian(needs: string[], log?: string): CoqtainerError {
  return new CoqtainerError(
    'missing-dependency',
    `Debian has no package for ${needs.join(', ')}.`,
    {
      hint: 'Check the name. If it is an opam package, --toolchain debian+opam can install it. If you have its source, give that with --dependency.',
      log,
    },
  );
}

function supply(formula: Formula, definition: DebianDefinition): Supply[] {
  if (formula.type === 'package') return [supplyOne(formula, definition)];
  const parts = formula.parts.map((part) => supply(part, definition));
  if (formula.type === 'and') return parts.flat();
  const worstOf = (part: Supply[]) => Math.max(...part.map(({ fit }) => FITS.indexOf(fit)));
  return parts.toSorted((a, b) => worstOf(a) - worstOf(b))[0] ?? [];
}

function supplyOne(dependency: Dependency, { ocaml, stdlib, libraries }: DebianDefinition): Supply {
  const { name, bounds } = dependency;
  const at = (version: string | undefined, debianPackage?: string): Supply => {
    const fit = version === undefined || allows(bounds, version) ? 'exact' : 'other-version';
    return { dependency, fit, version, debianPackage };
  };
  if (isOcaml(dependency)) return at(ocaml);
  if (isCoq(dependency)) return at(stdlib);
  if (/^base-[a-z]+$/.test(name)) return at(undefined);

  const library = new Map(Object.entries(libraries)).get(withCoqPrefix(name));
  if (library) return at(library.version, library.package);

  // The list has every Coq library of the suite. For the rest, apt will say if the guess is right.
  const dashed = name.toLowerCase().replaceAll('_', '-');
  const debianPackage = dashed.startsWith('conf-')
    ? dashed.slice('conf-'.length)
    : `lib${dashed}-ocaml-dev`;
  const mayExist =
    !/^(coq|rocq)-/.test(name) && debianPackageSchema.safeParse(debianPackage).success;
  return mayExist ? { dependency, fit: 'guessed', debianPackage } : { dependency, fit: 'missing' };
}
