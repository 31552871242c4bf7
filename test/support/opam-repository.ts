import { repository } from './git.js';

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
  'coq.8.20.1': 'depends: ["ocaml"] depexts: ["coq" "libcoq-core-ocaml-dev"]',
  'coq-serapi.8.20.0+0.20.0': 'depends: ["coq"] depexts: ["coq-serapi"]',
};

/** A local Git repository to use as opam's `default`, and the options that say so. */
export function defaultRepository(packages, more = {}) {
  const made = repository({ repo: 'opam-version: "2.0"', ...opamPackages(packages), ...more });
  const opamRepos = [`default=${made.url}#${made.id}`, 'coq-released='];
  return { ...made, options: { toolchain: 'opam', coq: '8.20', ocaml: 'system', opamRepos } };
}
