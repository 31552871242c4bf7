/** Which layers are built when, on a scripted runtime. debian.docker.test.ts builds real ones. */
import { appendFileSync, cpSync } from 'node:fs';
import path from 'node:path';

import { expect, onTestFinished, test, vi } from 'vitest';

import * as locations from '../../src/files/locations.js';
import { imageBuild } from '../../src/index.js';
import { writeFiles } from '../support/files.js';
import { startedFrom, watching } from '../support/images.js';
import { useScriptedRuntime } from '../support/scripted-runtime.js';

const needing = (...names) =>
  writeFiles({ 'A.v': '', opam: `depexts: [${JSON.stringify(names).replaceAll(',', ' ')}]` });

/** The roles of the layers that a request has built. */
async function rolesBuilt({ images }, source, options) {
  images.built = [];
  await imageBuild(source, options);
  return images.built.map((name) => /\/(\w+):/.exec(name)[1]);
}

/** From here on, coqtainer ships a probe with one more comment. */
function editProbe() {
  const root = writeFiles({});
  for (const folder of ['images', 'dockerfiles'])
    cpSync(locations.shippedPath(folder), `${root}/${folder}`, { recursive: true });
  appendFileSync(`${root}/images/tools/shared/goals.ml`, '(* edited *)\n');
  const spy = vi
    .spyOn(locations, 'shippedPath')
    .mockImplementation((...parts) => path.join(root, ...parts));
  onTestFinished(() => spy.mockRestore());
}

test('an edit to the probe builds only the last layer again', async () => {
  const runtime = useScriptedRuntime();
  expect(await rolesBuilt(runtime, needing('ed'))).toEqual(['coq', 'dependencies', 'project']);
  expect(await rolesBuilt(runtime, needing())).toEqual(['toolchain']);
  editProbe();
  expect(await rolesBuilt(runtime, needing('ed'))).toEqual(['project']);
  expect(await rolesBuilt(runtime, needing())).toEqual(['toolchain']);
});

test('an image that came without those under it stands in for them', async () => {
  const runtime = useScriptedRuntime();
  await imageBuild(needing());
  runtime.images.byName.delete(runtime.images.built[0]);
  editProbe();
  expect(await rolesBuilt(runtime, needing('ed'))).toEqual(['dependencies', 'project']);
  expect(await rolesBuilt(runtime, needing())).toEqual(['toolchain']);
});

test("a project's image never stands in for the bare toolchain", async () => {
  const runtime = useScriptedRuntime();
  await imageBuild(needing('ed'));
  runtime.images.byName.delete(runtime.images.built[0]);
  expect(await rolesBuilt(runtime, needing())).toEqual(['coq', 'toolchain']);
});

test('dependencies start from the image that has most of them and nothing else', async () => {
  const { images } = useScriptedRuntime();
  const build = async (...names) => {
    const { events, contents } = await watching(imageBuild, needing(...names));
    return { layer: images.built.at(-2), from: startedFrom(events), packages: contents.debian };
  };
  const one = await build('ed');
  const two = await build('ed', 'tree');
  const three = await build('ed', 'tree', 'dc');
  expect([two.from, three.from]).toEqual([[one.layer], [two.layer]]);
  const other = await build('tree');
  expect(other.from).toEqual([]);
  expect(other.packages).not.toHaveProperty('ed');
});
