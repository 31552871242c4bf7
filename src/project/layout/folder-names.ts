/** Gives each folder the logical name that the project's `Require` lines expect of it. */
import { posix } from 'node:path';

import { groupBy } from '../../collections/group.js';
import { lastPartOf } from '../../text/qualified-name.js';
import { hasStandardRoot, providerOf, seriesWithLibrary } from '../known-libraries.js';
import { fullNameOf, type Require } from '../requires.js';

const IDENTIFIER = /^[\p{L}_][\p{L}\p{N}_']*$/u;

export function isIdentifier(word: string): boolean {
  return IDENTIFIER.test(word);
}

export class FolderNames {
  /** The names that a build file or a `Require` has settled. */
  private readonly fixed = new Map<string, string>();
  private readonly byBaseName: Map<string, string[]>;

  /** The first parts of the names for which the project lacks a file. */
  private readonly incompleteRoots = new Set<string>();

  constructor(private readonly files: string[]) {
    this.byBaseName = groupBy(files, (file) => posix.basename(file, '.v'));
  }

  /** Call it for every `Require` before resolving any. */
  note(require: Require, file: string): void {
    if (this.filesCalled(lastPartOf(require.name), file).length === 0)
      this.incompleteRoots.add(rootOf(require));
  }

  /** Names a folder and those under it, as `-Q` does, except for those that have a name. */
  bind(root: string, prefix: string): void {
    for (const folder of new Set(this.files.map((file) => posix.dirname(file)))) {
      const name = nameUnder(root, prefix, folder);
      if (name !== undefined && !this.fixed.has(folder)) this.fixed.set(folder, name);
    }
  }

  /** A folder that nothing has named continues the name of the nearest one above it. */
  nameOf(folder: string): string {
    for (let root = folder; ; root = posix.dirname(root)) {
      const prefix = this.fixed.get(root);
      if (prefix !== undefined) return nameUnder(root, prefix, folder) ?? '';
      if (root === '.') return '';
    }
  }

  /** The project's other files with this name, nearest to `file` first. */
  filesCalled(baseName: string, file: string): string[] {
    const others = (this.byBaseName.get(baseName) ?? []).filter((each) => each !== file);
    return others.sort((a, b) => distance(file, a) - distance(file, b));
  }

  /** The file that `require` means, if the project has it. This may settle its folder's name. */
  resolve(require: Require, file: string): string | undefined {
    if (hasStandardRoot(require)) return undefined;
    const wanted = fullNameOf(require).split('.').slice(0, -1);
    // A project may call itself as some package is called, but then it has all the files of that name.
    const mayBeForeign =
      seriesWithLibrary(require).length > 0 ||
      (this.incompleteRoots.has(rootOf(require)) && providerOf(require) !== undefined);
    const candidates = this.filesCalled(lastPartOf(require.name), file);

    if (wanted.length === 0) {
      // A known library wins over a file that is neither beside this one nor in a bound folder.
      const isVisible = (each: string) =>
        distance(file, each) === 0 || [file, each].every((at) => this.fixed.has(posix.dirname(at)));
      return candidates.find((each) => !mayBeForeign || isVisible(each));
    }

    const overlap = (each: string) => sharedEnd(posix.dirname(each).split('/'), wanted);
    const target = candidates
      .filter((each) => {
        const name = this.fixed.get(posix.dirname(each));
        if (name !== undefined) return isNamed(require, name);
        return !mayBeForeign || each.split('/').includes(rootOf(require));
      })
      .sort((a, b) => overlap(b) - overlap(a))[0];
    if (target && !this.fixed.has(posix.dirname(target)))
      this.fixed.set(posix.dirname(target), wanted.join('.'));
    return target;
  }
}

function rootOf(require: Require): string {
  return fullNameOf(require).split('.')[0] ?? '';
}

/** Whether `require` can mean a file in a folder with this name, if the folder is bound by `-R`. */
function isNamed({ from, name }: Require, folderName: string): boolean {
  const library = `.${folderName}.${lastPartOf(name)}`;
  return library.endsWith(`.${name}`) && (!from || library.startsWith(`.${from}.`));
}

/** Undefined if `folder` is not under `root`, or Coq would skip it because of its name. */
function nameUnder(root: string, prefix: string, folder: string): string | undefined {
  const parts = posix.relative(`/${root}`, `/${folder}`).split('/').filter(Boolean);
  return parts.every(isIdentifier) ? [prefix, ...parts].filter(Boolean).join('.') : undefined;
}

/** Going up a folder counts for more than going down, so that a project's own files come first. */
function distance(from: string, to: string): number {
  const steps = posix.relative(`/${posix.dirname(from)}`, `/${posix.dirname(to)}`).split('/');
  return steps.filter(Boolean).reduce((sum, step) => sum + (step === '..' ? 100 : 1), 0);
}

function sharedEnd(a: string[], b: string[]): number {
  let count = 0;
  while (count < b.length && a.at(-1 - count) === b.at(-1 - count)) count++;
  return count;
}
