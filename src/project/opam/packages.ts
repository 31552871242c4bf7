import { posix } from 'node:path';

import { CoqtainerError } from '../../errors.js';
import type { SourceTree } from '../tree.js';
import { type Dependency, type Formula, mentionedIn, readDepends } from './depends.js';
import { evaluate, selected, variablesOf } from './evaluate.js';
import { OpamSyntaxError } from './lexer.js';
import { type Item, itemsOf, parseOpam, type Value } from './parser.js';

export interface OpamPackage {
  file: string;
  name: string;
  version: string;
  depends: Formula;
  conflicts: Dependency[];
  /** `package` is `NAME.VERSION`. */
  pins: { package: string; url: string }[];
  /** The Debian packages that its `depexts` name. */
  systemPackages: string[];
  fields: Map<string, Value>;
}

export function isOpamFile(path: string): boolean {
  return /^(opam\/)?([^/.][^/]*\.)?opam$/.test(path);
}

/** A tree's packages, or the `wanted` ones and what they need, each after its dependencies. */
export async function readOpamPackages(
  tree: SourceTree,
  wanted?: string[],
): Promise<OpamPackage[]> {
  const packages = new Map<string, OpamPackage>();
  for (const file of tree.paths.filter(isOpamFile)) {
    const opamPackage = await readWithLock(tree, file);
    packages.set(opamPackage.name, opamPackage);
  }

  const unknown = wanted?.find((name) => !packages.has(name));
  if (unknown !== undefined) {
    const known = [...packages.keys()].join(', ');
    throw new CoqtainerError('usage', `The project has no opam package "${unknown}".`, {
      hint: known ? `Give --package one of: ${known}.` : 'Leave out --package.',
    });
  }

  const ordered: OpamPackage[] = [];
  const visit = (name: string): void => {
    const opamPackage = packages.get(name);
    if (!opamPackage) return;
    packages.delete(name);
    for (const dependency of mentionedIn(opamPackage.depends)) visit(dependency.name);
    ordered.push(opamPackage);
  };
  for (const name of wanted ?? [...packages.keys()]) visit(name);
  return ordered;
}

/** `opam lock` writes the exact dependencies to `FILE.locked`. All else stays with the file itself. */
async function readWithLock(tree: SourceTree, file: string): Promise<OpamPackage> {
  const plain = readOpamPackage(file, await tree.readText(file));
  const lock = `${file}.locked`;
  if (!tree.has(lock)) return plain;
  const { depends, pins } = readOpamPackage(lock, await tree.readText(lock));
  return { ...plain, file: lock, depends, pins };
}

export function readOpamPackage(file: string, text: string): OpamPackage {
  const fields = new Map(
    parse(file, text).flatMap((item) => (item.type === 'field' ? [[item.name, item.value]] : [])),
  );
  const stringField = (name: string) => {
    const value = fields.get(name);
    return value?.type === 'string' ? value.value : undefined;
  };
  const name = stringField('name') ?? posix.basename(file, '.opam');
  const version = stringField('version') ?? 'dev';
  const variables = variablesOf({ name, version });
  return {
    file,
    name,
    version,
    depends: readDepends(fields.get('depends'), variables),
    conflicts: mentionedIn(readDepends(fields.get('conflicts'), variables)),
    pins: readPins(fields.get('pin-depends')),
    systemPackages: selected(itemsOf(fields.get('depexts')), variables)
      .flatMap(itemsOf)
      .flatMap((item) => (item.type === 'string' && evaluate(item, variables)) || []),
    fields,
  };
}

function readPins(field: Value | undefined): OpamPackage['pins'] {
  // A lone pin may omit the outer brackets.
  const pairs = itemsOf(field)[0]?.type === 'string' ? [field] : itemsOf(field);
  return pairs.map((pair) => {
    const [name = '', url = ''] = itemsOf(pair).map((item) =>
      item.type === 'string' ? item.value : '',
    );
    return { package: name, url };
  });
}

function parse(file: string, text: string): Item[] {
  try {
    return parseOpam(text);
  } catch (error) {
    if (!(error instanceof OpamSyntaxError)) throw error;
    const place = `${file}, line ${error.line}, column ${error.column}`;
    throw new CoqtainerError('bad-opam-file', `${place}: ${error.message}.`, {
      hint: 'Mend the file; `opam lint` checks it.',
      cause: error,
    });
  }
}
