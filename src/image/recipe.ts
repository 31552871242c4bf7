/** Renders a blueprint into Dockerfiles and their files. It needs no engine. */
import { hashInputs } from '../text/hash.js';
import type { Blueprint, InstalledProject, Toolchain } from './blueprint.js';
import type { Contents } from './contents.js';
import { type Draft, render, shippedFiles, shippedUnder, sorted } from './draft.js';
import { adoptionOf, opamCoqLayer, opamLayer, solverCheck, sourcesLayer } from './opam-layers.js';
import { mirrorFor } from './opam-mirror.js';
import { seriesOf } from './toolchains.js';

export interface Layer extends Omit<Draft, 'role'> {
  /** Ends in a hash of this layer and those under it, so equal inputs are built once. */
  name: string;
  /** To be built on the parent and thrown away. If it fails, this layer would be of no use. */
  precondition?: Draft[];
}

/** A switch as a lock has it, to be installed in place of what the solver would choose. */
export interface FrozenSwitch {
  export: string;
  /** The Debian packages that were installed beside it. */
  debian: Contents['debian'];
}

export const DOCKERFILE_MARK = '# Written by coqtainer.';

/** Each layer is built on the one before, and the first on the base. */
export function renderRecipe(blueprint: Blueprint, frozen?: FrozenSwitch): Layer[] {
  const { toolchain } = blueprint;
  const drafts = [
    ...toolchainLayers(blueprint),
    ...sourcesLayer(blueprint),
    ...dependenciesLayer(blueprint),
    ...(blueprint.projects ?? []).map(libraryLayer),
  ];
  let parent = toolchain.base;
  const layers = drafts.map((draft): Layer => {
    const layer = named(draft, parent, toolchain);
    parent = layer.name;
    if (draft.role === 'coq' && !frozen) return { ...layer, precondition: solverCheck(blueprint) };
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
  const files = shippedFiles(shippedUnder('tools'));
  // The user's own image may lack what they need, and Coq 8.9 lacks the interfaces that they use.
  const isOptional = toolchain.kind === 'image' || seriesOf(toolchain.coq) === '8.9';
  const steps = render('tools', { policy: isOptional ? 'optional' : 'required' });
  return named({ role, steps, files, ownRepositories: [] }, parent, toolchain);
}

export function hasRole(name: string, ...roles: Draft['role'][]): boolean {
  return roles.some((role) => name.startsWith(`coqtainer/${role}:`));
}

export function hasTools(name: string): boolean {
  return hasRole(name, 'toolchain', 'project');
}

/** One Dockerfile for `layers`, as plain `docker build` takes it. */
export function dockerfileOf(layers: Pick<Layer, 'steps'>[], base: string): string {
  return [
    `${DOCKERFILE_MARK} To start from another base, pass --build-arg BASE=IMAGE.\nARG BASE=${base}\nFROM $BASE\n`,
    ...layers.map(({ steps }) => steps),
  ].join('\n');
}

/** The Debian packages that a project asks for beyond its toolchain. */
export function debianRequests({ toolchain, debian }: Blueprint): string[] {
  const present = toolchain.kind === 'debian' ? Object.values(toolchain.packages).flat() : [];
  return sorted(Object.keys(debian).filter((name) => !present.includes(name)));
}

function named({ role, ...layer }: Draft, parent: string, toolchain: Toolchain): Layer {
  const hash = hashInputs([parent, layer.steps, layer.files]).slice(0, 16);
  // Toolchains of many series share the layer under their Coq.
  const isShared = role === 'opam' && toolchain.kind === 'opam';
  const series = isShared ? toolchain.suite : seriesOf(toolchain.coq);
  return { ...layer, name: `coqtainer/${role}:${series}-${hash}` };
}

function toolchainLayers({ toolchain, opam }: Blueprint): Draft[] {
  const coqLayer = (view: object, files: Draft['files'] = {}): Draft => ({
    role: 'coq',
    steps: render(`${toolchain.kind}-toolchain`, { ...toolchain, ...view }),
    files,
    ownRepositories: [],
  });

  switch (toolchain.kind) {
    case 'debian':
      return [
        coqLayer({ debian: sorted(Object.values(toolchain.packages).flat()) }),
        ...(opam ? [opamLayer(toolchain)] : []),
      ];
    case 'opam':
      return [opamLayer(toolchain), opamCoqLayer(toolchain)];
    case 'image': {
      const variables = toolchain.variables.map(([name, value]) => ({ name, value }));
      const { view, files } = adoptionOf(toolchain);
      return [coqLayer({ variables, debian: sorted(toolchain.lacks.debian), ...view }, files)];
    }
  }
}

function dependenciesLayer(blueprint: Blueprint, frozen?: FrozenSwitch): Draft[] {
  const { toolchain, opam } = blueprint;
  const debian = debianRequests(blueprint);
  if (debian.length === 0 && !opam) return [];

  let files: Layer['files'] = {};
  if (opam && frozen) {
    const packages = Object.keys(frozen.debian).join('\n');
    files = { 'locked.export': frozen.export, 'locked.debian': packages };
  } else if (opam) files = { 'request.opam': opam.request };
  const view = {
    debian,
    opamStep: opam && (frozen ? 'locked' : 'install'),
    opamFiles: Object.keys(files),
    updatesIndex: toolchain.kind === 'image' && !frozen,
    mirror: mirrorFor(toolchain),
  };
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
