import { statSync } from 'node:fs';
import path, { posix } from 'node:path';

import { createScratchFolder } from '../files/scratch-folder.js';
import { CoqtainerError } from '../model/errors.js';
import type { TaskContext } from '../model/progress.js';
import type { SourceSettings } from '../options/pipeline.js';
import { PROJECT_FILES } from './build-systems/project-files.js';
import type { Commit } from './git.js';
import { locate, type Location } from './manifest/location.js';
import { isManifestPath, Manifest } from './manifest/manifest.js';
import { isOpamFile, type OpamPackage, readOpamPackages } from './opam/packages.js';
import { type FetchedSource, fetchSource } from './source.js';
import { checkFileSize } from './source-size.js';
import type { SourceTree } from './tree.js';
import { isUrl, nameAtEndOf, redactCredentials } from './url.js';

export interface Project extends AsyncDisposable {
  name: string;
  /** The absolute path or the URL that it came from, without credentials. */
  origin: string;
  commit: Commit | null;
  tree: SourceTree;
  /** Where in the tree the build starts: `.`, unless the project sits in a subfolder. */
  buildFolder: string;
  /** The opam packages to build, each after those that it needs. */
  packages: OpamPackage[];
  /** The checksum, as `sha256=...`, if the source is a tarball. */
  checksum?: string;
  /** The benchmark manifest that it was loaded from, whose settings override the source tree's. */
  manifest?: Manifest;
  /** The projects to build and install first, each after those that it needs. */
  dependencies?: Project[];
}

export type Identity = Pick<Project, 'origin' | 'name' | 'manifest'>;

const BUILD_FILE = /^(dune-project|configure(\.sh|\.ac|\.in)?|(GNUm|M|m)akefile)$/;

export async function loadProject(
  source: string,
  settings: SourceSettings = {},
  task: TaskContext = {},
): Promise<Project> {
  if (isManifestPath(source)) return loadFromManifest(await Manifest.read(source), settings, task);
  const origin = isUrl(source) ? redactCredentials(source) : path.resolve(source);
  return load({ source }, { origin, name: nameOfSource(origin) }, settings, task);
}

/** A repository may well be called `lib.v`, so only a file loses that ending. */
export function nameOfSource(origin: string): string {
  const isFile = !isUrl(origin) && statSync(origin, { throwIfNoEntry: false })?.isFile() === true;
  return isFile ? nameAtEndOf(origin).replace(/\.v$/, '') : nameAtEndOf(origin);
}

/** `url` replaces the manifest's URL, which has no credentials. */
export async function loadFromManifest(
  manifest: Manifest,
  settings: SourceSettings & { url?: string },
  task: TaskContext,
): Promise<Project> {
  const location = await locate(manifest);
  const identity = { origin: path.resolve(manifest.file), name: manifest.name, manifest };
  return load({ ...location, source: settings.url ?? location.source }, identity, settings, task);
}

async function load(
  { source, ...pin }: Location,
  identity: Identity,
  settings: SourceSettings,
  { signal, onProgress }: TaskContext,
): Promise<Project> {
  const scratch = await createScratchFolder();
  try {
    const wanted = { ...pin, commit: settings.commit ?? pin.commit, signal, onProgress };
    const fetched = await fetchSource(source, scratch.path, wanted);
    const project = await readProject(fetched, identity, settings);
    return { ...project, [Symbol.asyncDispose]: () => scratch[Symbol.asyncDispose]() };
  } catch (error) {
    await scratch[Symbol.asyncDispose]();
    throw error;
  }
}

/** Reads a project from a fetched tree, which the caller still owns and cleans up. */
export async function readProject(
  fetched: FetchedSource,
  identity: Identity,
  settings: SourceSettings,
): Promise<Project> {
  const { tree } = fetched;
  const { origin, name, manifest } = identity;
  // A build may generate all of its Coq files, from templates such as Foo.v.in.
  if (!tree.paths.some((file) => /\.v(\.\w+)?$/.test(file))) {
    throw new CoqtainerError(
      'no-coq-files',
      `There is no .v file in ${manifest ? `the source of ${origin}` : origin}.`,
      { hint: 'Give the folder, tarball or Git URL of a Coq project.' },
    );
  }
  for (const file of tree.coqFiles.flatMap((each) => tree.fileAt(each) ?? [])) checkFileSize(file);
  const project = projectWithoutOpamFiles(fetched, { ...identity, name: settings.name ?? name });
  // Such a manifest does not need the project's own opam files, which may be broken.
  if (['build', 'depends'].every((field) => manifest?.lookup(field) !== undefined)) return project;
  const packages = await readOpamPackages(tree.under(project.buildFolder), settings.packages);
  return { ...project, packages };
}

/** Like `readProject`, but ignores the opam files, in case they are broken or a lock is used. */
export function projectWithoutOpamFiles(fetched: FetchedSource, identity: Identity): Project {
  return {
    ...fetched,
    ...identity,
    buildFolder: findBuildFolder(fetched.tree),
    packages: [],
    [Symbol.asyncDispose]: () => Promise.resolve(),
  };
}

/**
 * The root if it has a build file. Otherwise the outermost folder that has one and holds at least
 * half of the Coq files.
 */
function findBuildFolder(tree: SourceTree): string {
  const isBuildFile = (name: string) =>
    BUILD_FILE.test(name) || PROJECT_FILES.includes(name) || isOpamFile(name);
  if (tree.paths.some(isBuildFile)) return '.';
  const { coqFiles } = tree;
  const holdsHalf = (folder: string) =>
    2 * coqFiles.filter((file) => file.startsWith(`${folder}/`)).length >= coqFiles.length;
  const folders = tree.paths
    .filter((file) => isBuildFile(posix.basename(file)))
    .map((file) => posix.dirname(file));
  const [outermost = '.', ...rest] = [...new Set(folders)]
    .filter(holdsHalf)
    .sort((a, b) => a.length - b.length);
  // If two such folders are side by side, use the root instead of picking one.
  return rest.every((folder) => folder.startsWith(`${outermost}/`)) ? outermost : '.';
}
