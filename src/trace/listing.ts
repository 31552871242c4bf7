/** What a build was given, kept so that the next can tell what has changed. */
import { z } from 'zod';

import { isProjectFile } from '../project/build-systems/project-files.js';
import type { SourceTree } from '../project/tree.js';
import { sha256 } from '../text/hash.js';

export const listingSchema = z.object({
  /** Each path, with a text that changes with its content. For a file list, with the rest of it. */
  entries: z.array(z.tuple([z.string(), z.string()])),
  /** The `.v` files that the script and the file lists name, as they are written there. */
  named: z.array(z.string()),
});
export type Listing = z.infer<typeof listingSchema>;

const COQ_FILE = /[^\s'"]+\.v(?=[\s'"]|$)/g;

export function withoutCoqFiles(text: string): string {
  return text.replace(COQ_FILE, '').replace(/\s+/g, ' ').trim();
}

export async function listSources(tree: SourceTree, script: string): Promise<Listing> {
  const entries: Listing['entries'] = [];
  const lists = [script];
  for (const entry of tree.entries) {
    if (entry.type === 'symlink') entries.push([entry.path, `-> ${entry.target}`]);
    if (entry.type !== 'file') continue;
    let content = `${entry.blobId} ${entry.executable}`;
    if (isProjectFile(entry.path)) {
      const text = (await tree.readText(entry.path)).replace(/^\s*#.*/gm, '');
      lists.push(text);
      content = sha256(withoutCoqFiles(text));
    }
    entries.push([entry.path, content]);
  }
  return { entries, named: lists.flatMap((text) => text.match(COQ_FILE) ?? []) };
}
