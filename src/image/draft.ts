/** A layer before it has a name, and the shipped templates and files that it is made of. */
import { readdirSync, readFileSync } from 'node:fs';

import Mustache from 'mustache';

import { shippedPath } from '../files/locations.js';
import type { InstalledProject, Repository } from './blueprint.js';

export interface Draft {
  /**
   * What it adds. The last layer adds our tools, and is named for what it completes: a bare
   * `toolchain`, or a `project`'s dependencies.
   */
  role: 'opam' | 'coq' | 'sources' | 'dependencies' | 'library' | 'toolchain' | 'project';
  /** A Dockerfile's lines after its `FROM`. */
  steps: string;
  /** The build context, by path. */
  files: Record<string, string>;
  /** These join the context, under `repositories/`. */
  ownRepositories: Repository[];
  /** This project's compiled files join the context, under `folder`. */
  compiled?: { project: InstalledProject; folder: string };
}

export function render(template: string, view: object): string {
  const read = (name: string) =>
    readFileSync(shippedPath('dockerfiles', `${name}.Dockerfile`), 'utf8');
  return Mustache.render(read(template), view, read, { escape: String });
}

/** The paths of the files in a folder of `images/`. */
export function shippedUnder(folder: string): string[] {
  const entries = readdirSync(shippedPath('images', folder), { withFileTypes: true });
  return sorted(
    entries.flatMap((entry) =>
      entry.isDirectory() ? shippedUnder(`${folder}/${entry.name}`) : `${folder}/${entry.name}`,
    ),
  );
}

export function shippedFiles(paths: string[]): Draft['files'] {
  return Object.fromEntries(
    paths.map((at) => [at, readFileSync(shippedPath('images', at), 'utf8')]),
  );
}

/** Sorted, because their order would change the hash. */
export function sorted(names: string[]): string[] {
  return [...new Set(names)].sort();
}
