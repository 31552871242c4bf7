/** Reads load paths, flags and file lists from a project's build files, even ones that no longer run. */
import { posix } from 'node:path';

import { isProjectFile } from '../build-systems/project-files.js';
import type { Binding } from '../libraries.js';
import type { SourceTree } from '../tree.js';

/** What the build files of one folder say. All paths start at the tree's root. */
export interface Declaration {
  folder: string;
  bindings: Binding[];
  /** The compiler's other arguments. */
  flags: string[];
  /** The files to compile. Empty if it does not say. */
  listed: string[];
  /** The project file, if it lists the OCaml sources of a plugin. */
  pluginProject?: string;
}

const MAKEFILE = /^(GNUm|M|m)akefile$/;
const BINDING = /(?<![\w-])-([QR])\s+("[^"]*"|[^\s"']+)\s+(""|''|"?[\p{L}_][\p{L}\p{N}_.']*)/gu;
/** Only flags that change what Coq accepts. Old files also have some that no Coq takes any more. */
const FLAG =
  /(?<![\w-])(?:-(?:impredicative-set|type-in-type|indices-matter|noinit|allow-rewrite-rules)|-w["']?\s+(?:-arg\s+)?["']?-[\w,+-]+)/g;
/** A makefile may also call Coq with flags that are not for its files, as in asking for its version. */
const SETS_FLAGS =
  /^\s*\w*(FLAGS|OPTS?|OPTIONS|ARGS|COQC)\s*[:+?]?=(?!.*\$\(shell)|^\t.*coqc.*(\.v\b|\$[<*])/i;
const THEORY = /\(\s*(?:coq|rocq)\.theory\b[^]*?\(\s*name\s+([\w.']+)/;

export async function readDeclarations(tree: SourceTree): Promise<Declaration[]> {
  const named = (isWanted: (name: string) => boolean) =>
    tree.paths.filter((path) => isWanted(posix.basename(path)));
  const declarations = new Map<string, Declaration>();
  const add = (declaration: Declaration) => {
    const saysAnything = declaration.bindings.length + declaration.listed.length > 0;
    if (saysAnything && !declarations.has(declaration.folder))
      declarations.set(declaration.folder, declaration);
  };

  // `Make` is the older name, and sorts first.
  for (const file of named(isProjectFile).toReversed()) add(await fromArguments(tree, file));
  for (const file of named((name) => name === 'dune-project'))
    add(
      await fromDune(
        tree,
        posix.dirname(file),
        named((name) => name === 'dune'),
      ),
    );
  for (const file of named((name) => MAKEFILE.test(name))) add(await fromMakefile(tree, file));
  return [...declarations.values()];
}

export function isInside(path: string, folder: string): boolean {
  return folder === '.' || path === folder || path.startsWith(`${folder}/`);
}

/** Project files and makefiles both hold coqc's arguments and file names, among other words. */
async function fromArguments(tree: SourceTree, file: string): Promise<Declaration> {
  const folder = posix.dirname(file);
  const text = (await tree.readText(file)).replace(/#.*/g, '').replace(/\\$/gm, '');
  const inTree = (path: string) => posix.join(folder, path.replace(/["']$|^["']/g, ''), '.');

  const bindings = [...text.matchAll(BINDING)]
    .filter(([, , path = '']) => !/^"?[/~]|\$/.test(path))
    .map(([, kind, path = '', prefix = '']) => ({
      folder: inTree(path),
      prefix: prefix.replace(/"|^''$/g, ''),
      implicit: kind === 'R',
    }))
    .filter((binding) => tree.coqFiles.some((each) => isInside(each, binding.folder)));
  const names = text.match(/[^\s=:"]+\.v(?=[\s"]|$)/g) ?? [];
  return {
    folder,
    bindings,
    flags: flagsIn(text),
    listed: [...new Set(names.map(inTree))].filter((each) => tree.has(each)),
    ...(isProjectFile(file) && /\.ml(g|pack|lib)\b/.test(text) && { pluginProject: file }),
  };
}

/** A makefile may name a few files in rules and the rest through variables. */
async function fromMakefile(tree: SourceTree, file: string): Promise<Declaration> {
  const settings = (await tree.readText(file)).split('\n').filter((line) => SETS_FLAGS.test(line));
  const declaration = { ...(await fromArguments(tree, file)), flags: flagsIn(settings.join('\n')) };
  const all = tree.coqFiles.filter((each) => isInside(each, declaration.folder));
  return 2 * declaration.listed.length > all.length ? declaration : { ...declaration, listed: [] };
}

async function fromDune(
  tree: SourceTree,
  folder: string,
  duneFiles: string[],
): Promise<Declaration> {
  const bindings: Binding[] = [];
  const texts: string[] = [];
  for (const file of duneFiles.filter((each) => isInside(each, folder))) {
    const text = (await tree.readText(file)).replace(/;.*/g, '');
    const prefix = THEORY.exec(text)?.[1];
    if (!prefix) continue;
    bindings.push({ folder: posix.dirname(file), prefix, implicit: true });
    texts.push(text);
  }
  const listed = tree.coqFiles.filter((file) =>
    bindings.some((each) => isInside(file, each.folder)),
  );
  return { folder, bindings, flags: flagsIn(texts.join('\n')), listed };
}

function flagsIn(text: string): string[] {
  return [...new Set(text.match(FLAG))].flatMap((flag) =>
    flag.split(/["'\s]+/).filter((word) => word !== '-arg'),
  );
}
