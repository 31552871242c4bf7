import { CoqtainerError } from '../errors.js';
import { describeDependency } from '../project/opam/depends.js';
import type { OpamPackage } from '../project/opam/packages.js';
import { isCoqItself, type Supply, supplyFromDebian } from './debian-dependencies.js';
import { listToolchains, seriesOf, type Toolchain } from './toolchains.js';

export interface ToolchainChoice {
  toolchain: Toolchain;
  /** Why this one, as a clause. */
  reason: string;
  supplies: Supply[];
  warnings: string[];
}

/** The toolchain that `coq` names, or else the newest that the opam files allow. */
export function chooseToolchain(packages: OpamPackage[], coq?: string): ToolchainChoice {
  const candidates = candidatesFor(coq).map((toolchain) => ({
    toolchain,
    supplies: supplyFromDebian(packages, toolchain),
  }));
  const conflictsIn = (supplies: Supply[]) => outOfBounds(supplies).filter(isCoqItself);
  const chosen = candidates.find(({ supplies }) => coq || conflictsIn(supplies).length === 0);
  if (!chosen) {
    const [conflict] = candidates.flatMap(({ supplies }) => conflictsIn(supplies));
    const known = knownVersions();
    const message = `${conflict ? demand(conflict) : 'No toolchain fits'}, and the known versions are: ${known.join(', ')}.`;
    throw new CoqtainerError('no-toolchain', message, {
      hint: `Such bounds are often stricter than need be. Try --coq ${known[0] ?? ''}.`,
    });
  }

  const { toolchain, supplies } = chosen;
  const bounded = supplies.some((supply) => isCoqItself(supply) && supply.dependency.bounds);
  const newest = bounded ? 'the newest that the opam file allows' : 'the newest';
  const warnings = [
    ...outOfBounds(supplies).map((supply) => {
      const instead = isCoqItself(supply) ? '--coq overrides that with' : 'Debian has';
      return `${demand(supply)}; ${instead} ${supply.version ?? ''}.`;
    }),
    ...packages
      .filter(({ fields }) => fields.has('pin-depends'))
      .map(({ file }) => `${file} has pin-depends; Debian's versions are used in their place.`),
  ];
  return { toolchain, supplies, reason: coq ? '--coq asks for it' : `it is ${newest}`, warnings };
}

function candidatesFor(coq: string | undefined): Toolchain[] {
  const candidates = listToolchains().filter(
    (toolchain) => coq === undefined || [toolchain.coq, seriesOf(toolchain.coq)].includes(coq),
  );
  if (candidates.length > 0) return candidates;
  throw new CoqtainerError('usage', `There is no toolchain for Coq ${coq ?? ''}.`, {
    hint: `Give --coq one of: ${knownVersions().join(', ')}.`,
  });
}

function knownVersions(): string[] {
  return [...new Set(listToolchains().map(({ coq }) => seriesOf(coq)))];
}

function outOfBounds(supplies: Supply[]): Supply[] {
  return supplies.filter(({ state }) => state === 'out-of-bounds');
}

function demand({ file, dependency }: Supply): string {
  return `${file} asks for ${describeDependency(dependency)}`;
}
