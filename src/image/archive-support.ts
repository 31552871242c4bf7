/**
 * Which series of Coq each release in the pinned Coq archive can be installed with.
 * scripts/write-support.js generates the table. It errs only towards allowing too much.
 */
import { z } from 'zod';

import { readTable } from '../project/known-libraries.js';
import {
  allows,
  decide,
  type Dependency,
  describeDependency,
  mentionedIn,
} from '../project/opam/depends.js';
import type { OpamPackage } from '../project/opam/packages.js';
import { compareVersions } from '../project/opam/version.js';
import { acceptsCoq } from './compiler-bounds.js';
import { isCoq, partsOfCoq } from './coq-parts.js';
import { seriesOf } from './toolchains.js';

/** For each package, its releases by the first and last series that they support, as in `8.16-8.18`. */
const tableSchema = z.record(z.string(), z.record(z.string(), z.string()));
let table: Map<string, Record<string, string>> | undefined;

/** False only if the archive has such releases, and none of them is for this Coq. */
export function archiveSupports({ name, bounds }: Dependency, coq: string): boolean {
  table ??= new Map(Object.entries(readTable('support', tableSchema)));
  const ranges = Object.entries(table.get(name) ?? {})
    .filter(([, versions]) => versions.split(' ').some((version) => allows(bounds, version)))
    .map(([range]) => range.split('-'));
  const isFrom = (later: string, earlier: string) => compareVersions(later, earlier) >= 0;
  const series = seriesOf(coq);
  return (
    ranges.length === 0 ||
    ranges.some(([first = '', last = first]) => isFrom(series, first) && isFrom(last, series))
  );
}

/** Why opam can have no solution for the packages with this Coq, as a clause. */
export function objectionOfArchive(
  packages: OpamPackage[],
  coq: string,
  { hasOwnRepositories }: { hasOwnRepositories: boolean },
): string | undefined {
  const pinned = packages.flatMap(({ pins }) => pins.map((pin) => pin.package.split('.')[0]));
  const fromElsewhere = new Set([...pinned, ...packages.map(({ name }) => name)]);
  const isMissing = (dependency: Dependency) => {
    if (isCoq(dependency)) return dependency.name === 'coq' && !('coq' in partsOfCoq(coq));
    if (hasOwnRepositories || fromElsewhere.has(dependency.name)) return false;
    return !archiveSupports(dependency, coq);
  };
  const isMet = (each: Dependency) => !isMissing(each) && (!isCoq(each) || acceptsCoq(each, coq));

  for (const { file, depends } of packages) {
    const missing = mentionedIn(depends).find(isMissing);
    if (missing && decide(depends, isMet) === false)
      return `${file} needs ${describeDependency(missing)}, which opam does not have for ${seriesOf(coq)}`;
  }
  return undefined;
}
