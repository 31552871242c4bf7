import { expect, test } from 'vitest';

import { readHostApt } from '../../src/image/host-apt.js';
import { extractAll } from '../support/extraction.js';
import { fixture } from '../support/files.js';
import { defaultRepository, STAND_INS } from '../support/opam-repository.js';

const { mirror } = await readHostApt();
const source = (path, sha256) =>
  `url { src: "${mirror.replace(/\/$/, '')}/pool/main/c/${path}" checksum: "sha256=${sha256}" }`;

const COQ_PARTS = '"coq-core,coq-stdlib"';
const COQ = `
  depends: ["ocaml" "dune" "ocamlfind"]
  depexts: ["libzarith-ocaml-dev"]
  build: [
    ["./configure" "-prefix" prefix "-libdir" "%{lib}%/coq" "-native-compiler" "no"]
    [make "dunestrap"]
    ["dune" "build" "-p" ${COQ_PARTS} "-j" "2"]
  ]
  install: ["dune" "install" "--prefix" prefix "coq-core" "coq-stdlib"]
  ${source('coq/coq_8.20.1%2bdfsg.orig.tar.xz', '333423556aa0b9f1c5ba435b8a6f081fad9613c6396d5b73784bb8028fefa7a5')}`;

const SERAPI_LIBRARIES =
  'cmdliner ppx-compare ppx-deriving ppx-deriving-yojson ppx-hash ppx-import ppx-sexp-conv sexplib yojson';
const SERAPI = `
  depends: ["coq"]
  depexts: [${SERAPI_LIBRARIES.replace(/\S+/g, '"lib$&-ocaml-dev"')}]
  build: ["dune" "build" "-p" name "-j" "2"]
  ${source('coq-serapi/coq-serapi_8.20.0%2b0.20.0.orig.tar.gz', '0cb0c19663abfe2ddf849834c7632b48bd48f715c0a912a12f0945b544ef07b6')}`;

test("opam compiles Coq and SerAPI from Debian's source tarballs, and the data equals Debian's", async () => {
  const { options } = defaultRepository({
    ...STAND_INS,
    'coq.8.20.1': COQ,
    'coq-serapi.8.20.0+0.20.0': SERAPI,
  });
  const built = await extractAll(fixture('proofs'), options);
  expect(built.result.failure).toBeUndefined();
  expect(built.result).toMatchObject({
    sentences: 61,
    environment: { opam_packages: { coq: '8.20.1' } },
  });
  expect(built.result.environment.packages).not.toHaveProperty('coq');

  const packaged = await extractAll(fixture('proofs'));
  expect([built.sentences, built.proofs, built.steps]).toEqual([
    packaged.sentences,
    packaged.proofs,
    packaged.steps,
  ]);
});
