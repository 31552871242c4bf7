/** Logical names such as `stdpp.list`, and which of the project's files a `Require` means. */
import { posix } from 'node:path';

import type { Require } from '../project/requires.js';
import { parseCompilerArguments } from './compiler-arguments.js';
import type { CompilerCall } from './compiler-calls.js';

export interface Library {
  file: string;
  name: string;
  /** Bound by `-R`, so that the end of its name is enough to require it. */
  implicit: boolean;
}

export interface Binding {
  folder: string;
  prefix: string;
  implicit: boolean;
}

export function bindingsOf({ cwd, args }: CompilerCall): Binding[] {
  return parseCompilerArguments(args)
    .options.filter(({ flag }) => flag === '-Q' || flag === '-R')
    .map(({ flag, values: [folder = '.', prefix = ''] }) => ({
      folder: posix.resolve(cwd, folder),
      prefix,
      implicit: flag === '-R',
    }));
}

/** The name that the last binding of its folder gives to the file at `path`. */
export function libraryAt(path: string, bindings: Binding[]): Omit<Library, 'file'> {
  const binding = bindings.findLast(({ folder }) => path.startsWith(`${folder}/`));
  if (!binding) return { name: posix.basename(path, '.v'), implicit: false };
  const inside = posix.relative(binding.folder, path).slice(0, -'.v'.length).split('/');
  const name = [binding.prefix, ...inside].filter(Boolean).join('.');
  return { name, implicit: binding.implicit };
}

export function resolveRequire({ from, name }: Require, libraries: Library[]): Library | undefined {
  const exact = from ? `${from}.${name}` : name;
  const mayOmitMiddle = (library: Library) =>
    from ? library.name.startsWith(`${from}.`) : library.implicit;
  return (
    libraries.find((library) => library.name === exact) ??
    libraries.find((library) => library.name.endsWith(`.${name}`) && mayOmitMiddle(library))
  );
}
