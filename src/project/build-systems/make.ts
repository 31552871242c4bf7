import { type BuildSystem, firstPresent, JOBS } from './build-system.js';

export const make: BuildSystem = async ({ tree }) => {
  const makefile = firstPresent(tree, ['GNUmakefile', 'makefile', 'Makefile']);
  if (!makefile) return undefined;

  // Hand-written rules often depend on their order, so they run serially. If one make recipe
  // compiles several files, only --ignore-errors gets past the first that fails.
  const knowsDependencies = /(coq|rocq)[_ ]makefile/i.test(await tree.readText(makefile));
  return {
    system: 'make',
    reason: `the project has a ${makefile}`,
    script: knowsDependencies ? `make -j${JOBS}` : 'make || { make --ignore-errors; exit 2; }',
  };
};
