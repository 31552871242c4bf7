import { createReadStream } from 'node:fs';
import { readFile } from 'node:fs/promises';
import { posix } from 'node:path';

import type { ArchiveMember } from '../runtime/transfer.js';
import { compareText } from '../text/compare.js';
import { decodeTextFile } from '../text/encoding.js';
import { hashInputs } from '../text/hash.js';
import { checkFileSize } from './source-size.js';

export interface TreeFile {
  type: 'file';
  path: string;
  executable: boolean;
  size: number;
  /** The id that Git gives this content, so that a folder can be compared with a commit. */
  blobId: string;
  /** Where on the host the content is. */
  location: string;
}

export type TreeEntry =
  | TreeFile
  | { type: 'symlink'; path: string; target: string }
  | { type: 'directory'; path: string };

const MAX_LINK_HOPS = 16;

/** A project's files as a list. Links are data: none is ever followed on the host. */
export class SourceTree {
  readonly entries: TreeEntry[];
  private readonly byPath: Map<string, TreeEntry>;

  /** `misnamed` are the paths that were left out because they are not UTF-8. */
  constructor(
    entries: TreeEntry[],
    private readonly misnamed: string[] = [],
  ) {
    this.byPath = new Map(entries.map((entry) => [entry.path, entry]));
    this.entries = [...this.byPath.values()].sort((a, b) => compareText(a.path, b.path));
  }

  /** The paths of everything but folders, sorted. */
  get paths(): string[] {
    return this.entries.filter(({ type }) => type !== 'directory').map(({ path }) => path);
  }

  get coqFiles(): string[] {
    return this.paths.filter((path) => path.endsWith('.v'));
  }

  /** Warnings about files that a build will not see, though the user may expect it to. */
  get omissions(): string[] {
    const leadsOut = (entry: TreeEntry) =>
      entry.type === 'symlink' && /^(\/|\.\.(\/|$))/.test(linkDestination(entry));
    return [
      ...this.entries
        .filter(leadsOut)
        .map(({ path }) => `${path} is a link out of the project, and is not followed.`),
      ...this.misnamed
        .toSorted()
        .map((path) => `${path} is left out, because its name is not UTF-8.`),
    ];
  }

  has(path: string): boolean {
    return this.fileAt(path) !== undefined;
  }

  async read(path: string): Promise<Buffer | undefined> {
    const file = this.fileAt(path);
    if (file) checkFileSize(file);
    return file && readFile(file.location);
  }

  /** Empty for a file that is not there. */
  async readText(path: string): Promise<string> {
    return decodeTextFile((await this.read(path)) ?? Buffer.alloc(0));
  }

  /** What is inside `folder`, with paths that start there. */
  under(folder: string): SourceTree {
    if (folder === '.') return this;
    const isInside = (path: string) => path.startsWith(`${folder}/`);
    const within = (path: string) => path.slice(folder.length + 1);
    return new SourceTree(
      this.entries
        .filter(({ path }) => isInside(path))
        .map((entry) => ({ ...entry, path: within(entry.path) })),
      this.misnamed.filter(isInside).map(within),
    );
  }

  /** A hash of the files, the same whether they came from a folder, a tarball or a commit. */
  digest(): string {
    return hashInputs(
      this.entries.flatMap((entry) => {
        if (entry.type === 'directory') return [];
        if (entry.type === 'symlink') return [[entry.path, entry.target]];
        return [[entry.path, entry.executable, entry.blobId]];
      }),
    );
  }

  archiveMembers(): ArchiveMember[] {
    return this.entries.map((entry) =>
      entry.type === 'file' ? { ...entry, open: () => createReadStream(entry.location) } : entry,
    );
  }

  fileAt(path: string): TreeFile | undefined {
    let entry = this.byPath.get(path);
    for (let hops = 0; entry?.type === 'symlink' && hops < MAX_LINK_HOPS; hops++) {
      entry = this.byPath.get(linkDestination(entry));
    }
    return entry?.type === 'file' ? entry : undefined;
  }
}

function linkDestination({ path, target }: { path: string; target: string }): string {
  return posix.isAbsolute(target) ? target : posix.join(posix.dirname(path), target);
}
