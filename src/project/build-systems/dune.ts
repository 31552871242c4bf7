import { posix } from 'node:path';

import { type BuildSystem, JOBS } from './build-system.js';

const THEORY_STANZA = /^[^;\n]*\(\s*(coq|rocq)\.theory\b/m;

export const dune: BuildSystem = async ({ tree }) => {
  if (!tree.has('dune-project')) return undefined;
  // Many projects have a dune-project only for an OCaml tool, or left from a template.
  for (const file of tree.paths.filter((path) => posix.basename(path) === 'dune')) {
    if (!THEORY_STANZA.test(await tree.readText(file))) continue;
    return {
      system: 'dune',
      reason: `${file} declares a Coq theory`,
      // The default profile turns a newer OCaml's warnings into errors.
      script: `dune build --root . --profile release -j ${JOBS}`,
    };
  }
  return undefined;
};
