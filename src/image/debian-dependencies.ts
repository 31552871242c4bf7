/** Meets a project's opam dependencies with Debian's packages. */
import { allows, type Dependency, type Formula } from '../project/opam/depends.js';
import type { OpamPackage } from '../project/opam/packages.js';
import { debianPackageSchema, type Toolchain } from './toolchains.js';

const COQ_ITSELF = /^(coq|coqide-server|(coq|rocq)-(core|stdlib)|rocq-(prover|runtime))$/;
const OCAML_ITSELF = /^(ocaml|ocaml-base-compiler|base-[a-z]+)$/;

/** A dependency and what the toolchain has for it. */
export interface Supply {
  dependency: Dependency;
  /** The opam file that asks for it. */
  file: string;
  state: 'fits' | 'out-of-bounds' | 'missing';
  version?: string;
  /** Absent where the toolchain brings it anyway. */
  debianPackage?: string;
}

export function isCoqItself({ dependency }: Supply): boolean {
  return COQ_ITSELF.test(dependency.name);
}

export function supplyFromDebian(packages: OpamPackage[], toolchain: Toolchain): Supply[] {
  const own = new Set(packages.map(({ name }) => name));

  const supply = (formula: Formula, file: string): Supply[] => {
    if (formula.type === 'package') {
      return own.has(formula.name) ? [] : [{ file, ...supplyOne(formula, toolchain) }];
    }
    const parts = formula.parts.map((part) => supply(part, file));
    if (formula.type === 'and') return parts.flat();
    const fitting = parts.find((part) => part.every(({ state }) => state === 'fits'));
    const present = parts.find((part) => part.every(({ state }) => state !== 'missing'));
    return fitting ?? present ?? parts[0] ?? [];
  };

  return packages.flatMap(({ file, depends, systemPackages }) => [
    ...supply(depends, file),
    ...systemPackages.map((name) => ({ file, ...unlisted(name, name) })),
  ]);
}

function supplyOne(dependency: Dependency, toolchain: Toolchain): Omit<Supply, 'file'> {
  const { name, bounds } = dependency;
  const at = (version: string | undefined, debianPackage?: string): Omit<Supply, 'file'> => {
    const state = version === undefined || allows(bounds, version) ? 'fits' : 'out-of-bounds';
    return { dependency, state, version, debianPackage };
  };
  if (COQ_ITSELF.test(name)) return at(toolchain.coq);
  if (OCAML_ITSELF.test(name)) return at(name.startsWith('base-') ? undefined : toolchain.ocaml);

  const libraries = new Map(Object.entries(toolchain.libraries));
  const library = libraries.get(name.replace(/^rocq-/, 'coq-'));
  if (library) return at(library.version, library.package);
  // The list has every Coq library of the suite. For the rest, apt will say if the guess is right.
  if (/^(coq|rocq)-/.test(name)) return { dependency, state: 'missing' };
  const dashed = name.toLowerCase().replaceAll('_', '-');
  return unlisted(name, dashed.startsWith('conf-') ? dashed.slice(5) : `lib${dashed}-ocaml-dev`);
}

function unlisted(name: string, debianPackage: string): Omit<Supply, 'file'> {
  const dependency: Dependency = { type: 'package', name, bounds: undefined };
  const isName = debianPackageSchema.safeParse(debianPackage).success;
  return isName ? { dependency, state: 'fits', debianPackage } : { dependency, state: 'missing' };
}
