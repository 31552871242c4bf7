import { posix } from 'node:path';

import { quote } from 'shlex';

import { decode } from '../../text.js';
import type { SourceTree } from '../tree.js';

/**
 * Script lines that write anew each `_CoqProject` with a byte-order mark or CRLF. coq_makefile
 * would take the mark for part of the first word, and a Makefile the `\r` for part of a name.
 */
export async function normalizeProjectFiles(tree: SourceTree): Promise<string[]> {
  const lines: string[] = [];
  for (const path of tree.paths.filter((each) =>
    /^_(Coq|Rocq)Project/.test(posix.basename(each)),
  )) {
    const [saved, text] = [await tree.read(path), await tree.readText(path)];
    if (saved && decode(saved) !== text) lines.push(`printf %s ${quote(text)} >${quote(path)}`);
  }
  return lines;
}
