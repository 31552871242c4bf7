/** Writes what a project needs as a request to opam's solver. */
import { CoqtainerError } from '../model/errors.js';
import {
  allows,
  type Bounds,
  decide,
  type Dependency,
  type Formula,
  mentionedIn,
  printBounds,
} from '../project/opam/depends.js';
import type { OpamPackage } from '../project/opam/packages.js';
import { redactCredentials } from '../project/url.js';
import { opamNameSchema, pinSchema, versionSchema } from './blueprint.js';
import { isOcaml, rulesOut } from './compiler-bounds.js';
import { asPartOfRocq, isCoq, lackedPart } from './coq-parts.js';
import {
  badField,
  outsideDependencies,
  type Requirements,
  systemPackagesOf,
} from './requirements.js';

/** What a toolchain has before any dependency is installed. */
export interface Stock {
  coq: string;
  /** Undefined if the project's bounds on OCaml are overridden. */
  ocaml: string | undefined;
  /** Versions by opam name. */
  packages: Record<string, string>;
}

export interface OpamRequirements extends Requirements {
  /** Whether a dependency must be a development version that no pin gives. */
  needsDevelopment: boolean;
}

export function requirementsFromOpam(packages: OpamPackage[], stock: Stock): OpamRequirements {
  const { coq, ocaml } = stock;
  const present = new Map(Object.entries(stock.packages));
  // Leaving out what the toolchain has lets most projects use its image as it is.
  const isPresent = (dependency: Dependency): true | undefined => {
    if (isOcaml(dependency))
      return ocaml === undefined || allows(dependency.bounds, ocaml) || undefined;
    const version = present.get(dependency.name);
    return (version !== undefined && allows(dependency.bounds, version)) || undefined;
  };
  const formulas = packages.flatMap((each) =>
    [
      ...outsideDependencies(each, packages, coq, (part) => lackedPart(part, coq, stock.packages)),
      ...otherStandardLibrary(each.conflicts, stock),
    ]
      .map((formula) => decide(formula, isPresent))
      .flatMap((formula) => (typeof formula === 'boolean' ? [] : { formula, file: each.file })),
  );
  const depends = formulas.map(({ formula, file }) => print(formula, file));
  const conflicts = packages.flatMap(({ conflicts, file }) =>
    conflicts.filter((each) => !isCoq(each)).map((each) => print(each, file)),
  );
  const request = `opam-version: "2.0"\n${field('depends', depends)}${field('conflicts', conflicts)}`;
  const pins = packages.flatMap(({ pins, file }) => pins.map((pin) => checkedPin(pin, file)));

  const hasRelease = ({ name, bounds }: Dependency) =>
    !allowsOnlyDevelopment(bounds) || pins.some((pin) => pin.package.startsWith(`${name}.`));

  const names = formulas
    .flatMap(({ formula }) => mentionedIn(formula))
    .map(({ name }): [string, string] => [name, '']);
  return {
    debian: systemPackagesOf(packages),
    opam: depends.length > 0 ? { request, pins } : null,
    versions: Object.fromEntries([...names, ...present]),
    warnings: [],
    needsDevelopment: formulas.some(({ formula }) => decide(formula, hasRelease) === false),
  };
}

/** A conflict with the toolchain's standard library is a request for another one. */
function otherStandardLibrary(conflicts: Dependency[], { coq, packages }: Stock): Dependency[] {
  const version = packages['rocq-stdlib'];
  return conflicts
    .filter((each) => isCoq(each) && !rulesOut(each, coq))
    .map(asPartOfRocq)
    .flatMap(({ bounds, ...part }) =>
      bounds && version !== undefined && allows(bounds, version)
        ? { ...part, bounds: { type: 'not', operand: bounds } }
        : [],
    );
}

/** Most bounds that mention `dev` only allow it beside some releases. */
function allowsOnlyDevelopment(bounds: Bounds | undefined): boolean {
  if (!bounds || bounds.type === 'not') return false;
  if (bounds.type === 'bound') {
    const { relation, version } = bounds;
    return relation === '=' ? version.includes('dev') : relation === '>=' && version === 'dev';
  }
  const sides = [bounds.left, bounds.right].map(allowsOnlyDevelopment);
  return bounds.type === 'and' ? sides.includes(true) : !sides.includes(false);
}

/** Sorted, because their order would change the image's name. */
function field(name: string, items: string[]): string {
  const lines = [...new Set(items)].sort().map((item) => `  ${item}\n`);
  return lines.length > 0 ? `${name}: [\n${lines.join('')}]\n` : '';
}

function print(formula: Formula, file: string): string {
  if (formula.type !== 'package') {
    const operator = formula.type === 'and' ? ' & ' : ' | ';
    return `(${formula.parts.map((part) => print(part, file)).join(operator)})`;
  }
  if (!opamNameSchema.safeParse(formula.name).success)
    throw badField(file, 'name of a package', formula.name);
  const quoted = (version: string) => {
    if (!versionSchema.safeParse(version).success) throw badField(file, 'version', version);
    return `"${version}"`;
  };
  const braces = (bounds: Bounds | undefined) =>
    bounds ? ` {${printBounds(bounds, quoted)}}` : '';
  return `"${formula.name}"${braces(formula.bounds)}`;
}

function checkedPin(pin: OpamPackage['pins'][number], file: string): OpamPackage['pins'][number] {
  if (/https?:\/\/[^/]*@|[?&][^=]*(token|key|secret|pass|sig)[^=]*=/i.test(pin.url)) {
    throw new CoqtainerError(
      'bad-opam-file',
      `${file}: the pin ${redactCredentials(pin.url)} has credentials.`,
      {
        hint: 'They would stay in the image. Drop them, or offer the package through --opam-repo.',
      },
    );
  }
  if (!pinSchema.safeParse(pin).success) throw badField(file, 'pin', `${pin.package} ${pin.url}`);
  return pin;
}
