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
import { opamNameSchema, pinSchema, type Toolchain, versionSchema } from './blueprint.js';
import { isCoq, isOcaml } from './compiler-bounds.js';
import {
  badField,
  outsideDependencies,
  type Requirements,
  systemPackagesOf,
} from './requirements.js';

export function requirementsFromOpam(
  packages: OpamPackage[],
  toolchain: Toolchain,
  { ocamlIsForced }: { ocamlIsForced: boolean },
): Requirements {
  const present = new Map(toolchain.kind === 'opam' ? Object.entries(toolchain.packages) : []);
  // Leaving out what the toolchain has lets most projects use its image as it is.
  const isPresent = (dependency: Dependency): true | undefined => {
    if (isOcaml(dependency))
      return ocamlIsForced || allows(dependency.bounds, toolchain.ocaml) || undefined;
    const version = present.get(dependency.name);
    return (version !== undefined && allows(dependency.bounds, version)) || undefined;
  };
  const formulas = packages.flatMap((each) =>
    outsideDependencies(each, packages, toolchain.coq)
      .map((formula) => decide(formula, isPresent))
      .flatMap((formula) => (typeof formula === 'boolean' ? [] : { formula, file: each.file })),
  );
  const depends = formulas.map(({ formula, file }) => print(formula, file));
  const conflicts = packages.flatMap(({ conflicts, file }) =>
    conflicts.filter((each) => !isCoq(each)).map((each) => print(each, file)),
  );
  const request = `opam-version: "2.0"\n${field('depends', depends)}${field('conflicts', conflicts)}`;
  const pins = packages.flatMap(({ pins, file }) => pins.map((pin) => checkedPin(pin, file)));

  const names = formulas
    .flatMap(({ formula }) => mentionedIn(formula))
    .map(({ name }): [string, string] => [name, '']);
  return {
    debian: systemPackagesOf(packages),
    opam: depends.length > 0 ? { request, pins } : null,
    versions: Object.fromEntries([...names, ...present]),
    warnings: [],
  };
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
