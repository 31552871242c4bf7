import { existsSync } from 'node:fs';
import path from 'node:path';

import { findProgram } from '../host/programs.js';
import { blobId } from './blob-id.js';
import { type Commit, gitIn, readCommit, resolveCommit } from './git.js';
import { isLeftover } from './leftovers.js';
import type { SourceTree, TreeEntry } from './tree.js';

/**
 * The HEAD commit, if the folder matches it exactly. Extra files that Git ignores are allowed,
 * unless they are Coq files. `git status` would write to the folder and run its filters, so this
 * compares the contents itself.
 */
export async function commitOfFolder(folder: string, tree: SourceTree): Promise<Commit | null> {
  if (!existsSync(path.join(folder, '.git')) || !(await findProgram('git'))) return null;
  const id = await resolveCommit(gitIn(folder), 'HEAD');
  // If the repository lacks some of the commit's objects, treat the folder as different.
  const isEqual = id && (await equalsCommit(folder, tree, id).catch(() => false));
  return isEqual ? readCommit(gitIn(folder), id) : null;
}

async function equalsCommit(folder: string, tree: SourceTree, id: string): Promise<boolean> {
  const git = gitIn(folder);
  const unmatched = new Map(tree.entries.map((entry) => [entry.path, entry]));

  for (const line of records(await git.raw(['ls-tree', '-r', '-z', id]))) {
    const [, type, object = '', at = ''] = /^\d+ (\w+) (\w+)\t(.*)$/s.exec(line) ?? [];
    if (type === 'commit') {
      const submodule = await commitOfFolder(path.join(folder, at), tree.under(at));
      if (submodule?.id !== object) return false;
      for (const inside of tree.under(at).paths) unmatched.delete(`${at}/${inside}`);
    } else if (!isLeftover(at, false)) {
      if ((await blobIdOf(unmatched.get(at))) !== object) return false;
      unmatched.delete(at);
    }
  }

  const listIgnored = ['ls-files', '-z', '--others', '--ignored', '--exclude-standard'];
  const ignored = new Set(records(await git.raw(listIgnored)));
  return [...unmatched.values()].every(
    (entry) =>
      entry.type === 'directory' || (ignored.has(entry.path) && !entry.path.endsWith('.v')),
  );
}

async function blobIdOf(entry: TreeEntry | undefined): Promise<string | undefined> {
  if (entry?.type !== 'symlink') return entry?.type === 'file' ? entry.blobId : undefined;
  const target = Buffer.from(entry.target);
  return blobId(target.length, [target]);
}

function records(output: string): string[] {
  return output.split('\0').filter(Boolean);
}
