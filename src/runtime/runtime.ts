/**
 * What coqtainer needs of a container runtime: images, built trees and sandboxes. Nothing here
 * assumes a daemon. A failure of the runtime itself is thrown as an `engine-failed` error.
 */
import type { Readable } from 'node:stream';

import type { CoqtainerError } from '../model/errors.js';
import type { Sandbox } from './sandbox.js';
import type { ArchiveMember } from './transfer.js';

export interface Runtime {
  /** The same for all processes that share this runtime's images. */
  readonly id: string;
  /** Whether to ask a public registry for base images, unless the user says otherwise. */
  readonly usesRegistry: boolean;
  readonly images: ImageStore;
  readonly trees: TreeStore;
  machine(): Promise<Machine>;
  startSandbox(options: SandboxOptions): Promise<Sandbox>;
  /** The error for a failure of the runtime that only its caller could notice. */
  failure(doing: string, cause: unknown): CoqtainerError;
}

/** Where the sandboxes run, which need not be this host. */
export interface Machine {
  /** As `uname -m` prints it. */
  architecture: string;
  cpus: number;
  /** In bytes. */
  memory: number;
}

export interface Image {
  id: string;
  /** The registry's digest if it was pulled, and else its id. */
  digest: string;
  /** In bytes, with all that it shares with other images. */
  size: number;
  lastUsed: Date;
  /** From the bottom. An image that was built on this one starts with the same. */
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
  /** Take no step's result from an earlier build. */
  noCache?: boolean;
  onOutput?: (text: string) => void;
  signal?: AbortSignal;
}

/** The runtime did its part, and a step of the Dockerfile failed. */
export class ImageBuildError extends Error {}

export interface ScriptResult {
  succeeded: boolean;
  stdout: string;
  stderr: string;
}

export interface ImageStore {
  /** By name or id. */
  find(name: string): Promise<Image | undefined>;
  /** Those that `publish` or `importRoot` made. */
  listOwn(): Promise<NamedImage[]>;
  /** The ids of the images that a container has. */
  inUse(): Promise<Set<string>>;

  /** Returns the id of a draft, which has no name. A build that fails leaves nothing behind. */
  build(build: ImageBuild): Promise<string>;
  /** Gives a draft its name and metadata in one step. Both travel with it to other machines. */
  publish(draft: string, name: string, metadata: object): Promise<Image>;
  discard(draft: string): Promise<void>;
  /** Makes an image from a tarball of a root file system. */
  importRoot(name: string, tarball: string): Promise<void>;
  /** Runs a script of ours as the image's own user, with no network. */
  run(image: string, script: string, parameters?: string[]): Promise<ScriptResult>;

  addName(id: string, name: string): Promise<void>;
  markUsed(image: NamedImage): Promise<void>;
  /** Returns false if there is no such image, or if it is in use. */
  remove(name: string): Promise<boolean>;

  // These four throw a plain error, which the caller puts down to the registry or the archive.
  pull(remote: string, signal?: AbortSignal): Promise<void>;
  push(id: string, remote: string, signal?: AbortSignal): Promise<void>;
  save(name: string): AsyncIterable<Buffer>;
  /** Returns the names of the images that the archive held. */
  load(archive: Readable): Promise<string[]>;
}

/** What a built tree is found by. */
export interface TreeKey {
  /** The project and the Coq. Only the latest tree of an origin is kept. */
  origin: string;
  /** The id of the image that built it. */
  image: string;
  /** A hash of all that decides the build. */
  inputs: string;
  /** The same without the sources. A build may start from a tree with the same setup. */
  setup: string;
}

/** Folders that outlive the sandbox that built a project in them. */
export interface TreeStore {
  /** The ids of the trees whose keys have these values, sorted. */
  find(key: Partial<TreeKey>): Promise<string[]>;
  /** A tree that a sandbox has stays, so a live run is never harmed. */
  removeIfIdle(id: string): Promise<void>;
}

export interface SandboxOptions {
  image: string;
  /** In bytes, for all processes together. */
  memory: number;
  /** Put at `WORK_FOLDER`, and made with this key if it does not exist. */
  tree?: { id: string; key: TreeKey };
  /** A tree to read at `SEED_FOLDER`. Without `tree`, the work folder is then a temporary one. */
  seed?: string;
  /** Closes the sandbox. */
  signal?: AbortSignal;
}
