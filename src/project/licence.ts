import { posix } from 'node:path';

import { itemsOf } from './opam/parser.js';
import type { Project } from './project.js';

const LICENCE_FILE = /^(LICEN[CS]E|COPYING)/i;

/** The licence that the project's opam files state, or else a pointer to its licence file. */
export function licenceOf({ manifest, packages, tree, buildFolder }: Project): string | null {
  const stated = [manifest?.packageAt() ?? [], packages]
    .flat()
    .flatMap(({ fields }) => itemsOf(fields.get('license')))
    .flatMap((item) => (item.type === 'string' ? item.value : []));
  if (stated.length > 0) return [...new Set(stated)].join(' AND ');
  const file = tree.paths.find(
    (each) =>
      ['.', buildFolder].includes(posix.dirname(each)) && LICENCE_FILE.test(posix.basename(each)),
  );
  return file === undefined ? null : `see ${file}`;
}
