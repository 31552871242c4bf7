/** Renders what an image is made from. It needs no engine. */
import { readdirSync, readFileSync } from 'node:fs';

import Mustache from 'mustache';

import { CoqtainerError } from '../errors.js';
import { hashInputs } from '../hash.js';
import { shippedPath } from '../locations.js';
import type { Supply } from './debian-dependencies.js';
import { seriesOf, type Toolchain } from './toolchains.js';

export interface Layer {
  /** Ends in a hash of the files, which name the parent, so equal inputs are built once. */
  name: string;
  /** The build context by path, with the `Dockerfile`. */
  files: Record<string, string>;
}

export interface Recipe {
  toolchain: Toolchain;
  supplies: Supply[];
  /** Each is built on the one before, and the first on the base. */
  layers: Layer[];
  /** The name of the last layer. */
  image: string;
}

export function renderRecipe(toolchain: Toolchain, supplies: Supply[]): Recipe {
  const missing = supplies.filter(({ state }) => state === 'missing');
  if (missing.length > 0) throw missingDependencies(missing, toolchain);

  const toolchainPackages = Object.values(toolchain.packages).flat();
  const toolchainLayer = layer('toolchain', toolchain, {
    Dockerfile: render('debian-toolchain', { ...toolchain, packages: sorted(toolchainPackages) }),
    ...shippedFiles(toolFiles()),
  });

  const needed = supplies.flatMap(({ debianPackage }) => debianPackage ?? []);
  const packages = sorted(needed.filter((name) => !toolchainPackages.includes(name)));
  if (packages.length === 0) {
    return { toolchain, supplies, layers: [toolchainLayer], image: toolchainLayer.name };
  }
  const projectLayer = layer('project', toolchain, {
    Dockerfile: render('debian-dependencies', { parent: toolchainLayer.name, packages }),
  });
  return { toolchain, supplies, layers: [toolchainLayer, projectLayer], image: projectLayer.name };
}

export function missingDependencies(
  missing: Supply[],
  { suite }: Toolchain,
  log?: string,
): CoqtainerError {
  const needs = missing.map(({ file, dependency }) => `${dependency.name} (needed by ${file})`);
  const message = `Debian ${suite} has no package for ${needs.join(', ')}.`;
  return new CoqtainerError('missing-dependency', message, {
    hint: 'Copy the dependency into the project and drop it from the opam file, or choose other opam packages with --package.',
    log,
  });
}

function layer(repository: string, { coq }: Toolchain, files: Layer['files']): Layer {
  const tag = `${seriesOf(coq)}-${hashInputs(files).slice(0, 16)}`;
  return { name: `coqtainer/${repository}:${tag}`, files };
}

function render(template: string, view: object): string {
  const text = readFileSync(shippedPath('dockerfiles', `${template}.Dockerfile`), 'utf8');
  return Mustache.render(text, view, {}, { escape: String });
}

function toolFiles(): string[] {
  const inside = (folder: string) =>
    readdirSync(shippedPath('images', folder)).map((name) => `${folder}/${name}`);
  return sorted([...inside('tools').filter((at) => at.endsWith('.sh')), ...inside('tools/probe')]);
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
