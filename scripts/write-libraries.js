/**
 * Regenerates the tables of Coq libraries in images/libraries/. Usage: write-libraries.js ARCHIVE,
 * where ARCHIVE is a checkout of the Coq opam archive. Debian's lists come from the host's mirror.
 */
import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir, userInfo } from 'node:os';
import path from 'node:path';
import { gunzipSync } from 'node:zlib';

import { execa } from 'execa';

import { groupBy } from '../dist/collections/group.js';
import { shippedPath } from '../dist/files/locations.js';
import { readHostApt } from '../dist/image/host-apt.js';
import { listToolchains, seriesOf } from '../dist/image/toolchains.js';

const tablePath = (name) => shippedPath('images', 'libraries', `${name}.json`);
const { shortNames } = JSON.parse(readFileSync(tablePath('additions'), 'utf8'));
const shortestFirst = (a, b) => a.length - b.length || (a < b ? -1 : 1);

/** Pairs of a logical name and an opam package, from the `logpath:` tags. */
function taggedIn(archive) {
  const folder = path.join(archive, 'released', 'packages');
  const opamFiles = readdirSync(folder, { recursive: true }).filter((at) => at.endsWith('/opam'));
  return opamFiles.flatMap((file) => {
    const tags = readFileSync(path.join(folder, file), 'utf8').matchAll(/"logpath: *([\w.]+) *"/g);
    return [...tags].map(([, name]) => [name, file.split('/')[0]]);
  });
}

/** Each compiled library of a suite: its Debian package and the parts of its logical name. */
async function librariesIn(suite) {
  const { mirror } = await readHostApt();
  const scratch = mkdtempSync(path.join(tmpdir(), 'coqtainer-'));
  const url = `${mirror.replace(/\/$/, '')}/dists/${suite}/main/Contents-amd64.gz`;
  const asOurselves = `APT::Sandbox::User=${userInfo().username}`;
  await execa`/usr/lib/apt/apt-helper -o ${asOurselves} download-file ${url} ${scratch}/contents`;
  const contents = gunzipSync(readFileSync(`${scratch}/contents`)).toString('latin1');
  rmSync(scratch, { recursive: true });

  const lines = contents.matchAll(
    /\/coq\/(theories|plugins|user-contrib)\/(\S+)\.vo +\S+\/(\S+)$/gm,
  );
  return [...lines].map(([, folder, file, debian]) => ({
    debian,
    parts: [...(folder === 'user-contrib' ? [] : ['Stdlib']), ...file.split('/')],
  }));
}

/** Pairs as `taggedIn` gives them. A root that several packages share takes a second part. */
function packagedIn(toolchain, libraries) {
  const opamNames = groupBy(Object.entries(toolchain.libraries), ([, each]) => each.package);
  const byRoot = groupBy(libraries, ({ parts }) => parts[0]);
  return libraries.flatMap(({ debian, parts }) => {
    const [root] = parts;
    const [only, another] = (opamNames.get(debian) ?? []).map(([name]) => name);
    if (!only || another) return [];
    const isShared = byRoot.get(root).some((each) => each.debian !== debian);
    const names = [isShared ? parts.slice(0, 2).join('.') : root];
    if (shortNames.includes(root)) names.push(`${root}.${parts.at(-1)}`);
    return names.map((name) => [name, only]);
  });
}

function writeTable(name, pairs) {
  const groups = groupBy(pairs, ([, key]) => key);
  const table = [...groups.keys()].sort().map((key) => {
    const items = groups.get(key).map(([item]) => item);
    return [key, items.sort()];
  });
  writeFileSync(tablePath(name), JSON.stringify(Object.fromEntries(table)));
}

const toolchains = listToolchains().filter(({ kind }) => kind === 'debian');
const packaged = [];
const standard = [];
for (const toolchain of toolchains) {
  const libraries = await librariesIn(toolchain.suite);
  packaged.push(...packagedIn(toolchain, libraries));
  for (const { parts } of libraries.filter(({ parts }) => /^(Stdlib|Ltac2)$/.test(parts[0])))
    standard.push([parts.join('.').replace(/^Stdlib\./, ''), seriesOf(toolchain.coq)]);
}

// Where packages share a name, the shortest is usually the main one. `coq-` sorts before `rocq-`.
const tagged = taggedIn(process.argv[2]).sort(([, a], [, b]) => shortestFirst(a, b));
const providers = groupBy([...packaged, ...tagged], ([name]) => name);
writeTable(
  'providers',
  [...providers.values()].map(([first]) => first),
);

const seriesByLibrary = [...groupBy(standard, ([name]) => name)].map(([name, pairs]) => [
  name,
  [...new Set(pairs.map(([, series]) => series))].join(' '),
]);
writeTable('standard', seriesByLibrary);
await execa({ preferLocal: true })`prettier --write ${shippedPath('images', 'libraries')}`;
