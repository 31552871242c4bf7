import { posix } from 'node:path';

import { quote } from 'shlex';

import { decode } from '../../text/encoding.js';
import type { SourceTree } from '../tree.js';

export const PROJECT_FILES = ['_CoqProject', '_RocqProject', 'Make'];

export function isProjectFile(path: string): boolean {
  return PROJECT_FILES.includes(posix.basename(path));
}

/**
 * Script lines that rewrite each `_CoqProject` that has a byte-order mark or CRLF. coq_makefile
 * would read the mark as part of the first word, and a Makefile would read `\r` as part of a name.
 */
export async function normalizeProjectFiles(tree: SourceTree): Promise<string[]> {
  const lines: string[] = [];
  // This includes the templates that some builds generate one from, such as _CoqProject.in.
  for (const path of tree.paths.filter((each) =>
    isProjectFile(each.replace(/(?<=Project)[.-][^/]*$/, '')),
  )) {
    const [saved, text] = [await tree.read(path), await tree.readText(path)];
    if (saved && decode(saved) !== text) lines.push(`printf %s ${quote(text)} >${quote(path)}`);
  }
  return lines;
}
