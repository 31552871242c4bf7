import { posix } from 'node:path';

import { quote } from 'shlex';

import type { SourceTree } from '../tree.js';
import { type BuildSystem, firstPresent, JOBS } from './build-system.js';
import { PROJECT_FILES } from './project-files.js';

export const coqProject: BuildSystem = async ({ tree }) => {
  const file = firstPresent(tree, PROJECT_FILES);
  if (!file) return undefined;

  const settings = await tree.readText(file);
  const words = settings.replace(/#.*/g, '');
  const listsFiles = /\.v\b/.test(words);
  const isUsable = listsFiles && (await tree.read(file))?.equals(Buffer.from(settings));
  const inFolders = filesInListedFolders(words, tree);
  // Many such files give an editor the load path and list nothing.
  const listsNothing = !listsFiles && inFolders.length === 0;
  const added = listsFiles ? [] : listsNothing ? makeableFiles(tree) : inFolders;
  return {
    system: 'coq-project',
    reason: `the project has a ${file}${listsNothing ? ' that lists no file, so all are built' : ''}`,
    script: isUsable ? buildFrom(file) : coqMakefileScript([settings.trim(), ...added]),
  };
};

/** Only a recent coq_makefile looks into a folder by itself. */
function filesInListedFolders(settings: string, tree: SourceTree): string[] {
  const listed = settings.replace(/-[QR]\s+\S+\s+\S+|-(I|arg|docroot)\s+("[^"]*"|\S+)/g, '');
  const folders = (listed.match(/\S+/g) ?? []).map((word) => posix.join(word, '/'));
  return makeableFiles(tree).filter((file) => folders.some((folder) => file.startsWith(folder)));
}

/** The `.v` files whose names make can handle. One bad name would stop the whole build. */
export function makeableFiles(tree: SourceTree): string[] {
  return tree.coqFiles.filter((file) => /^[\p{L}\p{N}_][\p{L}\p{N}_'./+-]*$/u.test(file));
}

/** Writes the settings to a new file, since coq_makefile misreads a byte-order mark or UTF-16. */
export function coqMakefileScript(settings: string[]): string {
  const file = '_CoqProject.coqtainer';
  return `printf '%s\\n' ${quote(settings.join('\n'))} >${file} && ${buildFrom(file)}`;
}

export function buildFrom(file: string): string {
  return `coq_makefile -f ${file} -o CoqMakefile && make -f CoqMakefile -j${JOBS}`;
}
