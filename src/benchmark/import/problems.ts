/** Reads a folder with one standalone problem in each `.v` file, as miniF2F and PutnamBench have. */
import path, { posix } from 'node:path';

import { codeOnly } from '../../project/comments.js';
import { readFolder } from '../../project/folder.js';
import { compareText } from '../../text/compare.js';
import { badImport, type Imported } from './entry.js';

const STATEMENT = /\b(Theorem|Lemma|Fact|Remark|Corollary|Proposition|Property|Example|Goal)\s/;

export async function readProblems(folder: string): Promise<Imported> {
  const tree = await readFolder(folder);
  const name = path.basename(path.resolve(folder));
  const lines: object[] = [];
  const skipped: string[] = [];
  for (const file of tree.coqFiles.toSorted(compareText)) {
    const problem = await tree.readText(file);
    if (!STATEMENT.test(codeOnly(problem))) {
      skipped.push(file);
      continue;
    }
    // Subfolders such as test and valid then get a score each.
    const project = posix.join(name, posix.dirname(file));
    lines.push({ id: file, project, name: posix.basename(file, '.v'), problem });
  }
  if (lines.length === 0) throw badImport(folder, 'it has no .v file with a theorem');
  return { entries: [], tasks: { name, lines, skipped } };
}
