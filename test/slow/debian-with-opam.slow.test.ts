/** opam installs libraries from a local repository on top of Debian's Coq. */
import { afterAll, beforeAll, describe, expect, test } from 'vitest';

import { imageBuild } from '../../src/index.js';
import { connectEngine } from '../../src/runtime/docker/connect.js';
import { extractAll } from '../support/extraction.js';
import { freshPath, readFiles, writeFiles } from '../support/files.js';
import { repository } from '../support/git.js';
import { builtImages, watching } from '../support/images.js';
import { opamOnDebian, opamPackages } from '../support/opam-repository.js';

const source = (name) => `url { src: "file:///opt/coqtainer/repositories/local/${name}" }`;

/** `packaged` is a library that Debian has, and `module` one of its modules. */
function checkDebianWithOpam(coq, packaged, module) {
  const core = coq === '9.2' ? 'rocq-core' : 'coq';
  const usesFindlib = coq !== '8.12';
  const { url, id } = repository({
    repo: 'opam-version: "2.0"',
    ...opamPackages({
      // As the packages of the Coq archive are: one with coq_makefile and a plugin, one with dune.
      'coq-made.1': `depends: ["ocaml" "${core}" "${packaged}"] ${source('made')}
        build: [["%{bin}%/coq_makefile" "-f" "_CoqProject" "-o" "Makefile"] [make] {ocaml:native}]
        install: [make "install"]`,
      'coq-placed.1': `depends: ["dune" "coq-made"] ${source('placed')}
        build: [["coqc" "-Q" "." "Placed" "Placed.v"] ["dune" "build" "-p" name]]`,
    }),
    'made/_CoqProject': `${usesFindlib ? 'src/META.coq-made' : ''} -Q . Made -I src src/empty.ml src/made.mlpack Made.v`,
    'made/src/META.coq-made':
      'package "plugin" (\n  directory = "."\n  plugin(native) = "made.cmxs"\n)\ndirectory = "."\n',
    'made/src/made.mlpack': 'Empty',
    'made/src/empty.ml': '',
    'made/Made.v': `Require ${module}. Declare ML Module "${usesFindlib ? 'coq-made.plugin' : 'made'}".
      Definition answer := 6.`,
    'placed/dune-project': '(lang dune 2.0)\n(package (name coq-placed))',
    'placed/dune':
      '(install (section lib_root) (files (Placed.vo as coq/user-contrib/Placed/Placed.vo)))',
    'placed/Placed.v': 'Require Made.Made. Definition answer := S Made.answer.',
  });
  const project = writeFiles({
    'p.opam': `depends: ["${core}" "coq-placed"]`,
    'Main.v': 'Require Import Placed.Placed. Goal answer = 7. compute. reflexivity. Qed.',
  });
  const options = { coq, toolchain: 'debian', opamRepos: [`local=${url}#${id}`] };

  let engine, data;
  const removeLayers = async (events = data.events) => {
    for (const name of builtImages(events).toReversed()) await engine.images.remove(name);
  };
  beforeAll(async () => {
    engine = await connectEngine();
    await opamOnDebian(coq);
    data = await extractAll(project, options);
  });
  afterAll(() => removeLayers());

  test("compiles only the libraries, and takes Debian's where it has one", () => {
    expect(data.result.failure).toBeUndefined();
    expect(data.result).toMatchObject({ status: 'ok', backend: 'recorder', warnings: [] });
    expect(data.steps[0].after.focused[0].conclusion).toBe('7 = 7');
    expect(builtImages(data.events).join()).not.toContain('coqtainer/coq:');
    expect(data.result.environment).toMatchObject({
      toolchain: 'debian+opam',
      packages: { coq: expect.stringContaining(coq) },
      opam_packages: { 'coq-placed': '1', [packaged]: expect.stringMatching(/\+debian$/) },
      opam_repositories: { local: id },
    });
  });

  if (coq === '8.20')
    test('counts the libraries that SerAPI is linked with as installed', () => {
      expect(Object.keys(data.result.environment.opam_packages)).toEqual(
        expect.arrayContaining(['ppx_deriving', 'sexplib', 'yojson']),
      );
    });

  test('a replay finds them too', async () => {
    const prover = coq === '8.20' ? 'sertop' : 'coqidetop';
    const { result, steps } = await extractAll(project, { ...options, prover });
    expect([result.status, result.backend, steps]).toEqual(['ok', prover, data.steps]);
  });

  test('a --dependency is installed beside them', async () => {
    const dependency = writeFiles({
      _CoqProject: '-Q . Between\nBetween.v',
      'Between.v': 'Require Placed.Placed. Definition answer := S Placed.answer.',
    });
    const files = { ...readFiles(project), 'Main.v': 'Require Between.Between Made.Made.' };
    const { result, events } = await extractAll(writeFiles(files), {
      ...options,
      dependencies: [dependency],
    });
    await removeLayers(events);
    expect(result).toMatchObject({ status: 'ok', sentences: 1 });
  });

  test('the lock makes the same image again', async () => {
    const out = freshPath();
    const { contents } = await imageBuild(project, { ...options, out });
    await removeLayers();
    const locked = await watching(imageBuild, project, { lock: `${out}/coqtainer.lock.json` });
    expect(builtImages(locked.events)).toEqual(builtImages(data.events));
    expect(locked.contents).toEqual(contents);
  });
}

describe.each([
  ['9.2', 'rocq-record-update', 'RecordUpdate.RecordSet'],
  ['8.20', 'coq-record-update', 'RecordUpdate.RecordSet'],
  ['8.16', 'coq-record-update', 'RecordUpdate.RecordSet'],
  ['8.12', 'coq-mathcomp-ssreflect', 'mathcomp.ssreflect.ssrnat'],
])('Coq %s', checkDebianWithOpam);
