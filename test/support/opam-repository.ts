import { expect } from 'vitest';

import { LogFile } from '../../src/files/log-file.js';
import { ensureImage, recipeOf } from '../../src/image/ensure-image.js';
import { connectEngine } from '../../src/runtime/docker/connect.js';
import { freshPath, writeFiles } from './files.js';
import { repository } from './git.js';
import { planOf } from './plans.js';

/** `{ 'name.version': fields }` as the files of an opam repository. */
export function opamPackages(packages) {
  return Object.fromEntries(
    Object.entries(packages).map(([full, fields]) => [
      `packages/${full.split('.')[0]}/${full}/opam`,
      `opam-version: "2.0"\nsynopsis: "For a test"\n${fields}\n`,
    ]),
  );
}

/** Packages that install nothing themselves, and have Debian's stand in through `depexts`. */
export const STAND_INS = {
  'ocaml-system.5.3.0': '',
  'ocaml.5.3.0': 'depends: ["ocaml-system"]',
  'dune.3.17.2': 'depexts: ["ocaml-dune"]',
  'ocamlfind.1.9.6': 'depexts: ["ocaml-findlib" "libfindlib-ocaml-dev"]',
  'cmdliner.1.3.0': '',
  'yojson.2.2.2': '',
  'coq.8.20.1': 'depends: ["ocaml"] depexts: ["coq" "libcoq-core-ocaml-dev"]',
  'coq-serapi.8.20.0+0.20.0': 'depends: ["coq"] depexts: ["coq-serapi"]',
};

/** A local Git repository to use as opam's `default`, and the options that say so. */
export function defaultRepository(packages, more = {}) {
  const made = repository({ repo: 'opam-version: "2.0"', ...opamPackages(packages), ...more });
  const opamRepos = [`default=${made.url}#${made.id}`, 'coq-released='];
  return { ...made, options: { toolchain: 'opam', coq: '8.20', ocaml: 'system', opamRepos } };
}

/** The name of the layer that adds opam, with no repository, to one of Debian's toolchains. */
export async function opamOnDebian(coq) {
  const options = { coq, toolchain: 'debian', opamRepos: ['none='] };
  await using plan = await planOf(writeFiles({ 'A.v': '', opam: 'depends: ["any"]' }), options);
  const { name } = recipeOf(plan)[1];
  const runtime = connectEngine;
  // There is no package "any", so only the layers under the dependencies can be built.
  if (!(await (await runtime()).images.find(name)))
    await expect(ensureImage(plan, new LogFile(freshPath()), { runtime })).rejects.toThrow(
      'cannot meet',
    );
  return name;
}
