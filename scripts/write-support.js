/**
 * Regenerates images/libraries/support.json. Usage: write-support.js ARCHIVE, where ARCHIVE is a
 * checkout of the Coq opam archive at the commit that the toolchains pin.
 */
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';

import { execa } from 'execa';

import { groupBy } from '../dist/collections/group.js';
import { shippedPath } from '../dist/files/locations.js';
import { isCoq, isRocq, partsOfCoq } from '../dist/image/coq-parts.js';
import { listToolchains, releasesOf, seriesOf } from '../dist/image/toolchains.js';
import { allows, decide } from '../dist/project/opam/depends.js';
import { readOpamPackage } from '../dist/project/opam/packages.js';
import { compareVersions } from '../dist/project/opam/version.js';

const folder = path.join(process.argv[2], 'released', 'packages');
const releases = readdirSync(folder, { recursive: true })
  .filter((file) => /^[^/]+\/[^/]+\/opam$/.test(file))
  .map((file) => {
    const [name, full] = file.split('/');
    const version = full.slice(name.length + 1);
    const text = readFileSync(path.join(folder, file), 'utf8').replace(/^version:.*$/gm, '');
    const { depends } = readOpamPackage(`${name}.opam`, `version: "${version}"\n${text}`);
    return { type: 'package', name, version, depends };
  })
  .filter((release) => !isCoq(release))
  .sort((a, b) => compareVersions(a.version, b.version));
const byName = groupBy(releases, ({ name }) => name);

/** Starts from all releases, and drops those that need what is not left, until none does. */
function installableWith(coq) {
  const parts = partsOfCoq(coq);
  const left = new Set(releases);
  const isMet = (dependency) => {
    const { name, bounds } = dependency;
    if (isCoq(dependency)) {
      if (isRocq(coq) && /-(stdlib|prover)$/.test(name)) return true;
      return name in parts && allows(bounds, coq);
    }
    const fitting = (byName.get(name) ?? []).filter(({ version }) => allows(bounds, version));
    // opam's main repository may have it.
    return fitting.length === 0 || fitting.some((each) => left.has(each));
  };
  for (let size; size !== left.size;) {
    size = left.size;
    for (const release of left) if (!decide(release.depends, isMet)) left.delete(release);
  }
  return left;
}

const versions = listToolchains()
  .filter(({ kind }) => kind === 'opam')
  .flatMap(releasesOf)
  .map(({ coq }) => ({ series: seriesOf(coq), installable: installableWith(coq) }))
  .reverse();

/** A release that is too old for every toolchain gets the series before the first. */
function rangeOf(release) {
  const series = versions.filter((each) => each.installable.has(release)).map((v) => v.series);
  return [...new Set([series[0] ?? '8.8', series.at(-1) ?? '8.8'])].join('-');
}

const table = [...byName.keys()].sort().map((name) => {
  const groups = [...groupBy(byName.get(name), rangeOf)];
  const listed = groups.map(([range, each]) => [range, each.map((r) => r.version).join(' ')]);
  return [name, Object.fromEntries(listed)];
});
const file = shippedPath('images', 'libraries', 'support.json');
writeFileSync(file, JSON.stringify(Object.fromEntries(table)));
await execa({ preferLocal: true })`prettier --write ${file}`;
