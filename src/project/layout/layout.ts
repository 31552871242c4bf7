/** How a project's files fit together, read from its text and without running its build. */
import { posix } from 'node:path';

import { seriesWithLibrary } from '../known-libraries.js';
import { fullNameOf, type Require, scanLoadPaths, scanLoads, scanRequires } from '../requires.js';
import type { SourceTree } from '../tree.js';
import { withoutVerilog } from '../verilog.js';
import { type Declaration, isInside, readDeclarations } from './declarations.js';
import { FolderNames } from './folder-names.js';

export interface LaidOutFile {
  file: string;
  /** The logical name of its folder. */
  prefix: string;
  /** The build files that it belongs to, if any. */
  declaration: Declaration | undefined;
  /** The project's files that it requires directly. */
  dependencies: string[];
  /** The dependencies that Coq finds only if their folder is bound by `-R`. */
  abbreviated: string[];
  /** Whether it calls one by a short name that the standard library has too, such as `Basics`. */
  hidesStandard: boolean;
  /** What it requires from outside the project. */
  foreign: Require[];
  /** The project's files that it reads with `Load`. */
  loaded: string[];
  hasLoadPath: boolean;
}

/** The files that the project means to have compiled, by path. */
export type Layout = Map<string, LaidOutFile>;

const layouts = new WeakMap<SourceTree, Promise<Layout>>();

export function layoutOf(tree: SourceTree): Promise<Layout> {
  const layout = layouts.get(tree) ?? readLayout(tree);
  layouts.set(tree, layout);
  return layout;
}

/** `files` and all that they require, however indirectly. */
export function withRequired(layout: Layout, files: string[]): LaidOutFile[] {
  const reached = new Set(files);
  for (const file of reached)
    for (const dependency of layout.get(file)?.dependencies ?? []) reached.add(dependency);
  return [...reached].flatMap((file) => layout.get(file) ?? []);
}

async function readLayout(tree: SourceTree): Promise<Layout> {
  const files = await withoutVerilog(
    tree,
    tree.coqFiles.filter((file) => tree.has(file)),
  );
  const declarations = (await readDeclarations(tree)).sort(
    (a, b) => depthOf(b.folder) - depthOf(a.folder),
  );
  const names = new FolderNames(files);
  const bindings = declarations.flatMap((each) => each.bindings.toReversed());
  // A folder that several build files bind takes its name from the innermost binding.
  for (const { folder, prefix } of bindings.sort((a, b) => depthOf(b.folder) - depthOf(a.folder)))
    names.bind(folder, prefix);

  const layout: Layout = new Map();
  const requires = new Map<string, Require[]>();
  for (const file of files) {
    const text = await tree.readText(file);
    const loadPaths = text.includes('LoadPath') ? scanLoadPaths(text) : [];
    for (const { folder, prefix } of loadPaths.filter((each) => !/^[/~]|:/.test(each.folder)))
      names.bind(posix.join(posix.dirname(file), folder, '.'), prefix);
    const loads = /\bLoad\s/.test(text) ? scanLoads(text) : [];
    requires.set(file, scanRequires(text));
    layout.set(file, {
      file,
      prefix: '',
      declaration: declarations.find(({ folder }) => isInside(file, folder)),
      dependencies: [],
      abbreviated: [],
      hidesStandard: false,
      foreign: [],
      loaded: loads.flatMap((name) => names.filesCalled(name, file).slice(0, 1)),
      hasLoadPath: loadPaths.length > 0,
    });
  }
  resolveAll(layout, requires, names);

  const meant = files.filter((file) => {
    const outermost = declarations.findLast(
      (each) => each.listed.length > 0 && isInside(file, each.folder),
    );
    return outermost?.listed.includes(file) ?? true;
  });
  const kept = new Set(withRequired(layout, meant));
  return new Map([...layout].filter(([, each]) => kept.has(each)));
}

function resolveAll(layout: Layout, requires: Map<string, Require[]>, names: FolderNames): void {
  const all = [...layout.values()].flatMap((owner) => {
    const texts = new Set([owner.file]);
    for (const file of texts) for (const each of layout.get(file)?.loaded ?? []) texts.add(each);
    return [...texts]
      .flatMap((file) => requires.get(file) ?? [])
      .map((require) => ({ owner, require }));
  });
  for (const { owner, require } of all) names.note(require, owner.file);
  // The fullest names go first, since they say the most about a folder's name.
  const detail = ({ from, name }: Require) => (from ? 1.5 : 0) + (depthOf(name, '.') - 1) * 2;
  const resolved = all
    .sort((a, b) => detail(b.require) - detail(a.require))
    .map((each) => ({ ...each, target: names.resolve(each.require, each.owner.file) }));

  for (const each of layout.values()) each.prefix = names.nameOf(posix.dirname(each.file));
  for (const { owner, require, target } of resolved) {
    const required = target && layout.get(target);
    if (!required) {
      owner.foreign.push(require);
      continue;
    }
    if (!owner.dependencies.includes(target)) owner.dependencies.push(target);
    // Older versions prefer the standard library even to a file whose full name matches.
    const isStandard = !require.from && seriesWithLibrary(require).length > 0;
    owner.hidesStandard ||= isStandard;
    if (isStandard || (!require.from && libraryOf(required) !== fullNameOf(require)))
      owner.abbreviated.push(target);
  }
}

export function libraryOf({ file, prefix }: LaidOutFile): string {
  return [prefix, posix.basename(file, '.v')].filter(Boolean).join('.');
}

function depthOf(path: string, separator = '/'): number {
  return path === '.' ? 0 : path.split(separator).length;
}
