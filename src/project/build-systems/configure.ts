import type { SourceTree } from '../tree.js';
import { type BuildSystem, firstPresent, JOBS } from './build-system.js';

/** A configure script, made by autoconf if need be, and then remake or make. */
export const configure: BuildSystem = async ({ tree }) => {
  const script = firstPresent(tree, ['configure', 'configure.sh']);
  const autoconfInput = firstPresent(tree, ['configure.ac', 'configure.in']);
  const found = script ?? autoconfInput;
  if (!found) return undefined;

  const autoconf = tree.has('Makefile.am') ? 'autoreconf --install' : 'autoconf';
  const steps = script ? [await invocation(tree, script)] : [autoconf, './configure'];
  const remakefile = firstPresent(tree, ['Remakefile.in', 'Remakefile']);
  return {
    system: 'configure',
    reason: `the project has ${remakefile ? `${found} and ${remakefile}` : found}`,
    script: [...steps, remakefile ? `./remake -k -j${JOBS}` : `make -j${JOBS}`].join(' && '),
  };
};

/** A script loses its executable bit in a zip file or on a Windows disk. */
async function invocation(tree: SourceTree, script: string): Promise<string> {
  if (tree.fileAt(script)?.executable) return `./${script}`;
  return `${/^#!.*\bbash\b/.test(await tree.readText(script)) ? 'bash' : 'sh'} ./${script}`;
}
