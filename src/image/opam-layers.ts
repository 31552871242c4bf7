/** The layers of an image that opam has a part in. The scripts in `images/opam/` do the work. */
import {
  type Blueprint,
  type DebianToolchain,
  type ImageToolchain,
  type OpamToolchain,
  repositoriesOf,
  type Repository,
} from './blueprint.js';
import { partsOfCoq } from './coq-parts.js';
import { type Draft, render, shippedFiles, sorted } from './draft.js';
import { mirrorFor } from './opam-mirror.js';
import { ARCHIVED, isPublic, MAIN } from './opam-repositories.js';
import { definitionOf } from './toolchains.js';

/** What opam needs for its own work, and what Debian's toolchains offer to a project's build. */
const OPAM_HOST = `opam autoconf automake bzip2 ca-certificates curl g++ git m4 make patch python3
  rsync strace unzip xz-utils`.split(/\s+/);

/** opam with an empty switch. It lies under a Coq that it compiles, and on top of Debian's. */
export function opamLayer(toolchain: DebianToolchain | OpamToolchain): Draft {
  const main = repositoriesOf(toolchain).filter(({ name }) => name === MAIN);
  const view = {
    debian: sorted(OPAM_HOST),
    version: toolchain.kind === 'opam' && toolchain.opam,
    repositories: main.map(forTemplate),
  };
  return {
    role: 'opam',
    steps: render('opam', view),
    files: scripts('common', 'repositories'),
    ownRepositories: main.filter(({ own }) => own),
  };
}

export function opamCoqLayer(toolchain: OpamToolchain): Draft {
  const view = {
    coq: toolchain.coq,
    debian: toolchain.ocaml === 'system' ? ['ocaml'] : [],
    packages: packagesOf(toolchain),
    mirror: mirrorFor(toolchain),
  };
  const steps = render('opam-toolchain', view);
  return { role: 'coq', steps, files: scripts('toolchain'), ownRepositories: [] };
}

/** What the first layer on the user's own image needs if its Coq is in an opam switch. */
export function adoptionOf({ manager, lacks }: ImageToolchain): {
  view: object;
  files: Draft['files'];
} {
  if (manager !== 'opam') return { view: {}, files: {} };
  return {
    view: { hasOpam: true, packages: lacks.opam },
    files: scripts('common', 'repositories', 'toolchain'),
  };
}

export function sourcesLayer({ toolchain, opam }: Blueprint): Draft[] {
  if (!opam) return [];
  const repositories = repositoriesOf(toolchain).filter(
    ({ name }) => toolchain.kind === 'image' || name !== MAIN,
  );
  const pins = opam.pins.map((pin) => `${pin.package} ${pin.url}\n`).join('');
  const standIns = toolchain.kind === 'debian' ? standInsFor(toolchain) : undefined;
  const view = {
    repositories: repositories.map(forTemplate),
    standIns: standIns?.view,
    hasPins: pins !== '',
  };
  return [
    {
      role: 'sources',
      steps: render('opam-sources', view),
      files: { ...scripts('dependencies'), ...standIns?.files, ...(pins && { pins }) },
      ownRepositories: repositories.filter(({ own }) => own),
    },
  ];
}

/** Steps that fail if the dependencies have no solution, and that need no compiled toolchain. */
export function solverCheck(blueprint: Blueprint): Draft[] {
  const { toolchain, opam } = blueprint;
  if (toolchain.kind !== 'opam' || !opam) return [];
  // opam offers Debian's compiler only if it finds one.
  const packages = packagesOf(toolchain).filter((name) => name !== 'ocaml-system');
  return [
    ...sourcesLayer(blueprint),
    {
      role: 'dependencies',
      steps: render('opam-check', { packages }),
      files: { 'request.opam': opam.request },
      ownRepositories: [],
    },
  ];
}

function packagesOf({ ocaml, packages }: OpamToolchain): string[] {
  const compiler = ocaml.includes('+') ? 'ocaml-variants' : 'ocaml-base-compiler';
  return [
    ocaml === 'system' ? 'ocaml-system' : `${compiler}.${ocaml}`,
    ...Object.entries(packages).map(([name, version]) => `${name}.${version}`),
  ];
}

function standInsFor(toolchain: DebianToolchain): { view: object; files: Draft['files'] } {
  const { libraries = {}, stdlib } = definitionOf(toolchain) ?? {};
  const lines = Object.entries(libraries).flatMap(([name, { package: debian, version = '1' }]) =>
    [...new Set([name, name.replace(/^coq-/, 'rocq-')])].map(
      (each) => `${each} ${version} ${debian}\n`,
    ),
  );
  const parts = Object.entries(partsOfCoq(toolchain.coq, stdlib));
  return {
    view: {
      // A user who names a repository wants its libraries, even where Debian has them too.
      when: repositoriesOf(toolchain).every(isPublic) ? 'first' : 'last',
      packages: parts.map(([name, version]) => `${name}.${version}`),
    },
    files: { ...scripts('stand-ins'), 'debian-libraries': lines.join('') },
  };
}

function forTemplate({ name, url, commit, own }: Repository): object {
  return { name, commit, url: own ? false : url, isReserve: name === ARCHIVED };
}

function scripts(...names: string[]): Draft['files'] {
  return shippedFiles(names.map((name) => `opam/${name}.sh`));
}
