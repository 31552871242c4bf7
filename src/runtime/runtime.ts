/**
 * What coqtainer needs of a container runtime: images, built trees and sandboxes. Nothing here
 * assumes a daemon. A failure of the runtime itself is thrown as an `engine-failed` error.
 */
import type { Readable } from 'node:stream';

import type { CoqtainerError } from '../model/errors.js';
import type { ImageFormat } from '../model/vocabulary.js';
import type { Sandbox } from './sandbox.js';
import type { ArchiveMember } from './transfer.js';

export interface Runtime {
  /** As the subject of a sentence. */
  readonly name: string;
  /** The same for all processes that share this runtime's images. */
  readonly id: string;
  /** Whether base images are pulled from a public registry by default. */
  readonly usesRegistry: boolean;
  readonly images: ImageStore;
  /** Undefined if its images must be built elsewhere. */
  readonly builder: ImageBuilder | undefined;
  readonly trees: TreeStore;
  machine(): Promise<Machine>;
  startSandbox(options: SandboxOptions): Promise<Sandbox>;
  /** Creates the error for a runtime failure that only the caller can detect. */
  failure(doing: string, cause: unknown): CoqtainerError;
}

export interface BuildingRuntime extends Runtime {
  readonly builder: ImageBuilder;
}

export function buildsImages(runtime: Runtime): runtime is BuildingRuntime {
  return runtime.builder !== undefined;
}

/** The machine that runs the sandboxes, which may not be this host. */
export interface Machine {
  /** As `uname -m` prints it. */
  architecture: string;
  cpus: number;
  /** In bytes. */
  memory: number;
}

export interface Image {
  id: string;
  /** The registry's digest if the image was pulled, otherwise its id. */
  digest: string;
  /** As in an image's manifest, such as `amd64`. */
  architecture: string;
  /** In bytes, including the layers that it shares with other images. */
  size: number;
  lastUsed: Date;
  /** Bottom layer first. An image built on this one starts with the same layers. */
  layers: string[];
  /** What `publish` stored with it. An image that was built on it does not inherit this. */
  metadata: unknown;
}

export interface NamedImage extends Image {
  name: string;
}

export interface ImageBuild {
  /** Holds the `Dockerfile`. */
  context: ArchiveMember[];
  buildArguments?: Record<string, string>;
  /** Do not reuse cached steps from earlier builds. */
  noCache?: boolean;
  onOutput?: (text: string) => void;
  signal?: AbortSignal;
}

/** A step of the Dockerfile failed, as opposed to the runtime itself. */
export class ImageBuildError extends Error {}

export interface ScriptResult {
  succeeded: boolean;
  stdout: string;
  stderr: string;
}

export interface ImageBuilder {
  /** Returns the id of a draft, which has no name. A build that fails leaves nothing behind. */
  build(build: ImageBuild): Promise<string>;
  /** Gives a draft its name and metadata in one step. Both are kept when the image is shared. */
  publish(draft: string, name: string, metadata: object): Promise<Image>;
  discard(draft: string): Promise<void>;
  /** Makes an image from a tarball of a root file system. */
  importRoot(name: string, tarball: string): Promise<void>;
}

export interface ImageStore {
  /** What `save` writes. */
  readonly format: ImageFormat;
  /** Finds an image by name or id. */
  find(name: string): Promise<Image | undefined>;
  /** Lists the images that `publish` or `importRoot` created. */
  listOwn(): Promise<NamedImage[]>;
  /** The ids of the images that containers are using. */
  inUse(): Promise<Set<string>>;

  /** Runs a trusted script with no network. */
  run(image: string, script: string, parameters?: string[]): Promise<ScriptResult>;

  addName(id: string, name: string): Promise<void>;
  markUsed(image: NamedImage): Promise<void>;
  /** Returns false if there is no such image, or if it is in use. */
  remove(name: string): Promise<boolean>;

  // These four throw plain errors, which the caller attributes to the registry or the archive.
  pull(remote: string, signal?: AbortSignal): Promise<void>;
  push(id: string, remote: string, signal?: AbortSignal): Promise<void>;
  save(name: string): AsyncIterable<Buffer>;
  /** Returns the names of the images that the archive held. */
  load(archive: Readable, signal?: AbortSignal): Promise<string[]>;
}

/** The key by which a built tree is looked up. */
export interface TreeKey {
  /** The project and the Coq. Only the latest tree of an origin is kept. */
  origin: string;
  /** The id of the image that built it. */
  image: string;
  /** A hash of all the build's inputs. */
  inputs: string;
  /** The same hash without the sources. A build may start from a tree with the same setup. */
  setup: string;
}

export function originOf(source: string, coq: string): string {
  return `${source} with Coq ${coq}`;
}

export function sourceOfOrigin(origin: string): string {
  return origin.replace(/ with Coq \S*$/, '');
}

export interface BuiltTree {
  id: string;
  /** A temporary tree has only a part of it. */
  key: Partial<TreeKey>;
}

export function idsIn(trees: BuiltTree[], wanted: Partial<TreeKey>): string[] {
  const fields = Object.keys(wanted) as (keyof TreeKey)[];
  const matches = ({ key }: BuiltTree) => fields.every((field) => key[field] === wanted[field]);
  return trees.filter(matches).map(({ id }) => id);
}

/** Folders that outlive the sandbox that built a project in them. */
export interface TreeStore {
  /** The ids of the trees whose keys have these values, sorted. */
  find(key: Partial<TreeKey>): Promise<string[]>;
  list(): Promise<BuiltTree[]>;
  /** Returns false if a sandbox is using it, so that a running build is never affected. */
  removeIfIdle(id: string): Promise<boolean>;
}

export interface SandboxOptions {
  image: string;
  /** In bytes, for all processes together. */
  memory: number;
  /** The tree to mount at `WORK_FOLDER`. It is created with this key if it does not exist. */
  tree?: { id: string; key: TreeKey };
  /** A tree to mount read-only at `SEED_FOLDER`. Without `tree`, the work folder is temporary. */
  seed?: string;
  /** The `origin` of the seed, which tells a user what the sandbox is for. */
  origin?: string;
  /** Aborting it closes the sandbox. */
  signal?: AbortSignal;
}
