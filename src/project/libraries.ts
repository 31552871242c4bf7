/** Logical names such as `stdpp.list`, and which of the project's files a `Require` means. */
import { posix } from 'node:path';

import { fullNameOf, type Require } from './requires.js';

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

/** The name that the last binding of its folder gives to the file at `path`. */
export function libraryAt(path: string, bindings: Binding[]): Omit<Library, 'file'> {
  const binding = bindings.findLast(({ folder }) => path.startsWith(`${folder}/`));
  if (!binding) return { name: posix.basename(path, '.v'), implicit: false };
  const inside = posix.relative(binding.folder, path).slice(0, -'.v'.length).split('/');
  const name = [binding.prefix, ...inside].filter(Boolean).join('.');
  return { name, implicit: binding.implicit };
}

export function resolveRequire(require: Require, libraries: Library[]): Library | undefined {
  const { from, name } = require;
  const exact = fullNameOf(require);
  const mayOmitMiddle = (library: Library) =>
    from ? library.name.startsWith(`${from}.`) : library.implicit;
  return (
    libraries.find((library) => library.name === exact) ??
    libraries.find((library) => library.name.endsWith(`.${name}`) && mayOmitMiddle(library))
  );
}
