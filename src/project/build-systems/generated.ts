/** A build that coqtainer writes itself, for a project whose own cannot work. */
import { posix } from 'node:path';

import { join, quote } from 'shlex';

import { isInside } from '../layout/declarations.js';
import { isIdentifier } from '../layout/folder-names.js';
import { type LaidOutFile, type Layout, layoutOf, withRequired } from '../layout/layout.js';
import type { SourceTree } from '../tree.js';
import { type BuildPlan, JOBS } from './build-system.js';
import { buildFrom } from './coq-project.js';

const END_OF_RULES = 'END_OF_RULES';

export async function generatedBuild(tree: SourceTree): Promise<BuildPlan> {
  const layout = await layoutOf(tree);
  // Only coq_makefile knows how to compile a plugin.
  const plugin = [...layout.values()].find((each) => each.declaration?.pluginProject)?.declaration;
  if (plugin?.pluginProject) {
    return {
      system: 'generated',
      reason: `${plugin.pluginProject} lists what to compile`,
      script: `cd ${quote(plugin.folder)} && ${buildFrom(posix.basename(plugin.pluginProject))}`,
    };
  }
  return {
    system: 'generated',
    reason: "the project's load paths and Require lines say how its files fit together",
    script: `make -j${JOBS} -f - <<'${END_OF_RULES}'\n${rulesFor(layout)}\n${END_OF_RULES}`,
  };
}

/** Whether binding the whole tree under one name, as a build of bare files does, would go wrong. */
export function needsOwnLoadPaths(layout: Layout): boolean {
  const files = [...layout.values()];
  const counts = new Map<string, number>();
  for (const { file } of files)
    counts.set(posix.basename(file), (counts.get(posix.basename(file)) ?? 0) + 1);
  const isAmbiguous = (file: string) => {
    const isShort = layout.get(file)?.prefix === '' && file.includes('/');
    return isShort && (counts.get(posix.basename(file)) ?? 0) > 1;
  };
  return files.some(
    ({ hasLoadPath, dependencies }) => hasLoadPath || dependencies.some(isAmbiguous),
  );
}

/** The targets are numbers, since make cannot take every file name. */
function rulesFor(layout: Layout): string {
  const files = [...layout.values()].filter(({ file }) => !file.includes('\n'));
  const numbers = new Map(files.map(({ file }, i) => [file, i]));
  const targets = (some: string[]) => some.flatMap((file) => numbers.get(file) ?? []).join(' ');
  const rules = files.map((each, i) => {
    const recipe = commandFor(each, layout).replaceAll('$', '$$$$');
    return `${i}: ${targets(each.dependencies)}\n\t${recipe}`;
  });
  const all = targets([...numbers.keys()]);
  return [`.PHONY: all ${all}`, `all: ${all}`, ...rules].join('\n');
}

function commandFor(laidOut: LaidOutFile, layout: Layout): string {
  const { file, declaration, hasLoadPath, loaded } = laidOut;
  const folder = posix.dirname(file);
  const cwd = declaration && !hasLoadPath && loaded.length === 0 ? declaration.folder : folder;
  const fromCwd = (path: string) => posix.relative(`/${cwd}`, `/${path}`) || '.';

  const compiled = fromCwd(posix.join(folder, `${moduleNameOf(file)}.v`));
  const link =
    compiled === fromCwd(file) ? [] : [['ln', '-sf', `./${posix.basename(file)}`, compiled]];
  const loadPath = loadPathOf(laidOut, layout).flatMap(([flag, at, prefix]) => [
    flag,
    fromCwd(at),
    prefix,
  ]);
  const steps = [...link, ['coqc', '-q', ...(declaration?.flags ?? []), ...loadPath, compiled]];
  return `cd ${quote(`./${cwd}`)} && { test -f ${quote(`${compiled}o`)} || { ${steps.map(join).join(' && ')}; }; }`;
}

/** Coq refuses a file such as `week-1.v`, which is therefore compiled through a link. */
function moduleNameOf(file: string): string {
  const name = posix.basename(file, '.v');
  return isIdentifier(name) ? name : `_${name.replace(/[^\p{L}\p{N}_']/gu, '_')}`;
}

type Argument = [flag: '-Q' | '-R', folder: string, prefix: string];

/** Binds each folder that the file needs, outermost first, since a later binding overrides. */
function loadPathOf(laidOut: LaidOutFile, layout: Layout): Argument[] {
  const opened = new Set(laidOut.abbreviated.map((file) => posix.dirname(file)));
  const needed = withRequired(layout, [laidOut.file, ...laidOut.loaded]);
  const prefixes = new Map(needed.map(({ file, prefix }) => [posix.dirname(file), prefix]));

  const bound: Argument[] = [];
  for (const [folder, prefix] of [...prefixes].sort(
    ([a], [b]) => Number(b === '.') - Number(a === '.') || a.length - b.length,
  )) {
    const flag = opened.has(folder) ? '-R' : '-Q';
    const [outerFlag, outer = '.', outerPrefix = ''] =
      bound.findLast(([, at]) => isInside(folder, at)) ?? [];
    const inherited = [outerPrefix, ...posix.relative(`/${outer}`, `/${folder}`).split('/')];
    const isCovered =
      (outerFlag === '-R' || outerFlag === flag) && inherited.filter(Boolean).join('.') === prefix;
    if (!isCovered) bound.push([flag, folder, prefix]);
  }
  return bound;
}
