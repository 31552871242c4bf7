import { quote } from 'shlex';

import type { SourceTree } from '../tree.js';
import { type BuildSystem, firstPresent, JOBS } from './build-system.js';

export const coqProject: BuildSystem = async ({ tree }) => {
  const file = firstPresent(tree, ['_CoqProject', '_RocqProject', 'Make']);
  if (!file) return undefined;

  const settings = await tree.readText(file);
  // Many such files give an editor the load path and list nothing.
  const listsFiles = /\.v\b/.test(settings.replace(/#.*/g, ''));
  const isUsable = listsFiles && (await tree.read(file))?.equals(Buffer.from(settings));
  return {
    system: 'coq-project',
    reason: `the project has a ${file}${listsFiles ? '' : ' that lists no file, so all are built'}`,
    script: isUsable
      ? buildFrom(file)
      : coqMakefileScript([settings.trim(), ...(listsFiles ? [] : makeableFiles(tree))]),
  };
};

/** One name that make cannot spell would stop it from building any file. */
export function makeableFiles(tree: SourceTree): string[] {
  return tree.coqFiles.filter((file) => /^[\p{L}\p{N}_][\p{L}\p{N}_'./+-]*$/u.test(file));
}

/** Writes the settings anew, since coq_makefile misreads a byte-order mark or UTF-16. */
export function coqMakefileScript(settings: string[]): string {
  const file = '_CoqProject.coqtainer';
  return `printf '%s\\n' ${quote(settings.join('\n'))} >${file} && ${buildFrom(file)}`;
}

function buildFrom(file: string): string {
  return `coq_makefile -f ${file} -o CoqMakefile && make -f CoqMakefile -j${JOBS}`;
}
