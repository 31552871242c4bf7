/** Renders a blueprint into Dockerfiles and their files. It needs no engine. */
import { readdirSync, readFileSync } from 'node:fs';

import Mustache from 'mustache';

import { shippedPath } from '../files/locations.js';
import { hashInputs } from '../text/hash.js';
import {
  type Blueprint,
  type InstalledProject,
  repositoriesOf,
  type Repository,
  type Toolchain,
} from './blueprint.js';
import { seriesOf } from './toolchains.js';

/**
 * What a layer adds. The last one adds our tools, and is named for what it completes: a bare
 * `toolchain`, or a `project`'s dependencies.
 */
export type LayerRole = 'coq' | 'sources' | 'dependencies' | 'library' | 'toolchain' | 'project';

export interface Layer {
  /** Ends in a hash of this layer and those under it, so equal inputs are built once. */
  name: string;
  /** A Dockerfile's lines after its `FROM`. */
  steps: string;
  /** The build context, by path. */
  files: Record<string, string>;
  /** These join the context, under `repositories/`. */
  ownRepositories: Repository[];
  /** This project's compiled files join the context, under `folder`. */
  compiled?: { project: InstalledProject; folder: string };
}

/** A switch as a lock has it, to be installed in place of what the solver would choose. */
export interface FrozenSwitch {
  export: string;
  packages: string[];
}

type Draft = Omit<Layer, 'name'> & { role: LayerRole };

export const DOCKERFILE_MARK = '# Written by coqtainer.';

/** What opam needs for its own work, and what Debian's toolchains offer to a project's build. */
const OPAM_HOST = `opam autoconf automake bzip2 ca-certificates curl g++ git m4 make patch python3
  rsync strace unzip xz-utils`.split(/\s+/);

/** Each layer is built on the one before, and the first on the base. */
export function renderRecipe(blueprint: Blueprint, frozen?: FrozenSwitch): Layer[] {
  const { toolchain } = blueprint;
  const drafts = [
    coqLayer(toolchain),
    ...sourcesLayer(blueprint),
    ...dependenciesLayer(blueprint),
    ...(blueprint.projects ?? []).map(libraryLayer),
  ];
  let parent = toolchain.base;
  const layers = drafts.map((draft) => {
    const layer = named(draft, parent, toolchain);
    parent = layer.name;
    // A frozen switch is another way to the same image, so it has no part in the name.
    const [locked] =
      draft.role === 'dependencies' && frozen ? dependenciesLayer(blueprint, frozen) : [];
    return { ...layer, ...(locked && { steps: locked.steps, files: locked.files }) };
  });
  return [...layers, toolsLayerOn(parent, toolchain)];
}

/** The launcher, the probe and the recorder, on the layer called `parent`. Building it needs no network. */
export function toolsLayerOn(parent: string, toolchain: Toolchain): Layer {
  const role = hasRole(parent, 'coq') ? 'toolchain' : 'project';
  const files = shippedFiles(toolFiles());
  // The user's own image may lack what they need, and Coq 8.9 lacks the interfaces that they use.
  const isOptional = toolchain.kind === 'image' || seriesOf(toolchain.coq) === '8.9';
  const steps = render('tools', { policy: isOptional ? 'optional' : 'required' });
  return named({ role, steps, files, ownRepositories: [] }, parent, toolchain);
}

export function hasRole(name: string, ...roles: LayerRole[]): boolean {
  return roles.some((role) => name.startsWith(`coqtainer/${role}:`));
}

export function hasTools(name: string): boolean {
  return hasRole(name, 'toolchain', 'project');
}

/** One Dockerfile for `layers`, as plain `docker build` takes it. */
export function dockerfileOf(layers: Layer[], base: string): string {
  return [
    `${DOCKERFILE_MARK} To start from another base, pass --build-arg BASE=IMAGE.\nARG BASE=${base}\nFROM $BASE\n`,
    ...layers.map(({ steps }) => steps),
  ].join('\n');
}

function named({ role, ...layer }: Draft, parent: string, { coq }: Toolchain): Layer {
  const hash = hashInputs([parent, layer.steps, layer.files]).slice(0, 16);
  return { ...layer, name: `coqtainer/${role}:${seriesOf(coq)}-${hash}` };
}

function coqLayer(toolchain: Toolchain): Draft {
  const template = `${toolchain.kind}-toolchain`;
  const layer = (view: object, hasOpam: boolean, repositories: Repository[] = []): Draft => ({
    role: 'coq',
    steps: render(template, {
      ...toolchain,
      ...view,
      hasOpam,
      repositories: repositories.map(forTemplate),
    }),
    files: shippedFiles(hasOpam ? ['opam.sh'] : []),
    ownRepositories: repositories.filter(({ own }) => own),
  });

  switch (toolchain.kind) {
    case 'debian':
      return layer({ debian: sorted(Object.values(toolchain.packages).flat()) }, false);
    case 'opam': {
      const isSystem = toolchain.ocaml === 'system';
      const compiler = toolchain.ocaml.includes('+') ? 'ocaml-variants' : 'ocaml-base-compiler';
      const packages = [
        isSystem ? 'ocaml-system' : `${compiler}.${toolchain.ocaml}`,
        ...Object.entries(toolchain.packages).map(([name, version]) => `${name}.${version}`),
      ];
      const debian = sorted([...OPAM_HOST, ...(isSystem ? ['ocaml'] : [])]);
      return layer({ debian, packages }, true, toolchain.repositories.filter(isDefault));
    }
    case 'image': {
      const variables = toolchain.variables.map(([name, value]) => ({ name, value }));
      const { debian, opam: packages } = toolchain.lacks;
      return layer({ variables, debian: sorted(debian), packages }, toolchain.manager === 'opam');
    }
  }
}

function sourcesLayer({ toolchain, opam }: Blueprint): Draft[] {
  const repositories = repositoriesOf(toolchain).filter(
    (each) => toolchain.kind === 'image' || !isDefault(each),
  );
  if (!opam || repositories.length + opam.pins.length === 0) return [];
  const pins = opam.pins.map((pin) => `${pin.package} ${pin.url}\n`).join('');
  return [
    {
      role: 'sources',
      steps: render('opam-sources', {
        repositories: repositories.map(forTemplate),
        hasPins: pins !== '',
      }),
      files: pins ? { pins } : {},
      ownRepositories: repositories.filter(({ own }) => own),
    },
  ];
}

function dependenciesLayer(blueprint: Blueprint, frozen?: FrozenSwitch): Draft[] {
  const { opam } = blueprint;
  const debian = debianRequests(blueprint);
  if (debian.length === 0 && !opam) return [];

  let files: Layer['files'] = {};
  if (opam && frozen)
    files = { 'locked.export': frozen.export, 'locked.packages': frozen.packages.join('\n') };
  else if (opam) files = { 'request.opam': opam.request };
  const opamStep = opam && (frozen ? 'locked' : 'dependencies');
  const view = { debian, opamStep, opamFiles: Object.keys(files) };
  return [
    { role: 'dependencies', steps: render('dependencies', view), files, ownRepositories: [] },
  ];
}

function libraryLayer(project: InstalledProject): Draft {
  // The folder's name is all that ties the layer's name to the project's content.
  const folder = `library-${hashInputs([project.digest, project.settings]).slice(0, 16)}`;
  const steps = render('library', { folder });
  return { role: 'library', steps, files: {}, ownRepositories: [], compiled: { project, folder } };
}

/** The Debian packages that a project asks for beyond its toolchain. */
export function debianRequests({ toolchain, debian }: Blueprint): string[] {
  const present = toolchain.kind === 'debian' ? Object.values(toolchain.packages).flat() : [];
  return sorted(Object.keys(debian).filter((name) => !present.includes(name)));
}

function isDefault({ name }: Repository): boolean {
  return name === 'default';
}

function forTemplate({ name, url, commit, own }: Repository): object {
  return { name, commit, url: own ? false : url };
}

function render(template: string, view: object): string {
  const read = (name: string) =>
    readFileSync(shippedPath('dockerfiles', `${name}.Dockerfile`), 'utf8');
  return Mustache.render(read(template), view, read, { escape: String });
}

function toolFiles(): string[] {
  const inside = (folder: string): string[] =>
    readdirSync(shippedPath('images', folder), { withFileTypes: true }).flatMap((entry) =>
      entry.isDirectory() ? inside(`${folder}/${entry.name}`) : `${folder}/${entry.name}`,
    );
  return sorted(inside('tools'));
}

function shippedFiles(paths: string[]): Layer['files'] {
  return Object.fromEntries(
    paths.map((at) => [at, readFileSync(shippedPath('images', at), 'utf8')]),
  );
}

/** Sorted, because their order would change the hash. */
function sorted(names: string[]): string[] {
  return [...new Set(names)].sort();
}
