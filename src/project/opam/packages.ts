import { posix } from 'node:path';

import { CoqtainerError } from '../../model/errors.js';
import type { SourceTree } from '../tree.js';
import { type Dependency, type Formula, mentionedIn, readDepends } from './depends.js';
import { withFileInErrors } from './document.js';
import { evaluate, selected, variablesOf } from './evaluate.js';
import { itemsOf, parseOpam, type Value } from './parser.js';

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
  const { depends, pins, fields } = readOpamPackage(lock, await tree.readText(lock));
  const exact = [...fields].filter(([name]) => name === 'depends');
  return { ...plain, file: lock, depends, pins, fields: new Map([...plain.fields, ...exact]) };
}

export function readOpamPackage(file: string, text: string): OpamPackage {
  const items = withFileInErrors(file, () => parseOpam(text));
  const fields = items.flatMap((item) => (item.type === 'field' ? item : []));
  return packageOf(file, new Map(fields.map(({ name, value }) => [name, value])));
}

export function packageOf(file: string, fields: Map<string, Value>): OpamPackage {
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
