/** A source's Git history, cloned once, with one commit checked out at a time. */
import { existsSync } from 'node:fs';
import { realpath, stat } from 'node:fs/promises';
import path from 'node:path';

import type { SimpleGit } from 'simple-git';

import { createScratchFolder, type ScratchFolder } from '../files/scratch-folder.js';
import { CoqtainerError } from '../model/errors.js';
import type { TaskContext } from '../model/progress.js';
import { readFolder } from '../project/folder.js';
import { Clone, gitIn, isBareRepository, resolveCommit, workTreeRoot } from '../project/git.js';
import { locate } from '../project/manifest/location.js';
import { isManifestPath, Manifest } from '../project/manifest/manifest.js';
import type { Identity } from '../project/project.js';
import type { FetchedSource } from '../project/source.js';
import { SourceTree } from '../project/tree.js';
import { isArchiveUrl, isUrl, nameAtEndOf, redactCredentials } from '../project/url.js';

interface RepositoryLocation {
  url: string;
  /** Where the project is in the repository: `.`, or a path from its root. */
  subfolder: string;
  /** Whether `url` is a local folder. If so, names such as origin/main are resolved there. */
  isFolder: boolean;
}

export class Repository implements AsyncDisposable {
  /** For reading the history. */
  readonly git: SimpleGit;
  readonly subfolder: string;

  private constructor(
    readonly identity: Identity,
    /** The revision that a manifest pins. */
    readonly pinned: string | undefined,
    { url, subfolder, isFolder }: RepositoryLocation,
    private readonly clone: Clone,
    private readonly scratch: ScratchFolder,
  ) {
    this.git = isFolder ? gitIn(url) : clone.git;
    this.subfolder = subfolder;
  }

  /** `source` is a folder in a repository, a Git URL, a bundle, or a manifest that names one. */
  static async open(source: string, { onProgress, signal }: TaskContext): Promise<Repository> {
    const manifest = isManifestPath(source) ? await Manifest.read(source) : undefined;
    const location = manifest && (await locate(manifest));
    const origin = isUrl(source) ? redactCredentials(source) : path.resolve(source);
    const identity = { origin, name: manifest?.name ?? nameAtEndOf(origin), manifest };
    const place = await findRepository(location?.source ?? source, origin);

    onProgress?.({ type: 'activity', text: `Reading ${origin}` });
    const scratch = await createScratchFolder();
    try {
      const clone = await Clone.make(place.url, scratch.path, signal);
      // Create a local branch for each remote one, so that a range can use the remote's names.
      const branches = ['--update-head-ok', '.', '+refs/remotes/origin/*:refs/heads/*'];
      if (!place.isFolder) await clone.git.raw(['fetch', ...branches, '^refs/remotes/origin/HEAD']);
      return new Repository(identity, location?.commit, place, clone, scratch);
    } catch (error) {
      await scratch[Symbol.asyncDispose]();
      throw error;
    }
  }

  /** Resolves a revision to a commit id. Throws if there is no such commit. */
  async resolve(revision: string | undefined): Promise<string> {
    return (await resolveCommit(this.git, revision ?? 'HEAD')) ?? this.clone.resolve(revision);
  }

  /** Whether the commit exists. Tries to fetch it if no remote branch contains it. */
  async has(commit: string): Promise<boolean> {
    const id = await this.resolve(commit).catch(() => undefined);
    return id !== undefined && (await resolveCommit(this.git, commit)) === id;
  }

  async isShallow(): Promise<boolean> {
    return (await this.git.raw(['rev-parse', '--is-shallow-repository'])).trim() === 'true';
  }

  /**
   * The tree is valid until the next call. `lack` is set if part of it could not be
   * fetched or read.
   */
  async checkOut(id: string): Promise<FetchedSource & { lack?: CoqtainerError }> {
    const { clone } = this;
    const hadSubmodules = existsSync(path.join(clone.folder, '.gitmodules'));
    const commit = await clone.checkOut(await clone.resolve(id));
    if (hadSubmodules) await clone.git.raw(['clean', '-ffdx']);
    let lack: CoqtainerError | undefined;
    await clone.updateSubmodules().catch((error: unknown) => {
      if (!(error instanceof CoqtainerError)) throw error;
      lack = error;
    });
    const tree = await readFolder(clone.folder).catch((error: unknown) => {
      if (!(error instanceof CoqtainerError)) throw error;
      lack = error;
      return new SourceTree([]);
    });
    return { tree: tree.under(this.subfolder), commit, lack };
  }

  [Symbol.asyncDispose](): PromiseLike<void> {
    return this.scratch[Symbol.asyncDispose]();
  }
}

async function findRepository(source: string, origin: string): Promise<RepositoryLocation> {
  const atRoot = (url: string, isFolder = false) => ({ url, subfolder: '.', isFolder });
  if (isUrl(source) && !isArchiveUrl(source)) return atRoot(source);
  if (!isUrl(source)) {
    if (!existsSync(source)) {
      throw new CoqtainerError('bad-source', `${source} does not exist.`, {
        hint: 'Give a Git URL, or a folder in a Git repository.',
      });
    }
    const location = await realpath(source);
    if (location.endsWith('.bundle')) return atRoot(location);
    if (isBareRepository(location)) return atRoot(location, true);
    const root = (await stat(location)).isDirectory() && workTreeRoot(location);
    if (root) return { ...atRoot(root, true), subfolder: path.relative(root, location) || '.' };
  }
  throw new CoqtainerError('no-history', `${origin} is not in Git, so it has no history.`, {
    hint: 'Give a Git URL or a clone. `coqtainer extract` accepts a plain folder or a tarball.',
  });
}
