import path from 'node:path';

import { CoqtainerError } from '../../model/errors.js';

const LONGEST = 100;
const NAME = /^\w[\w.+-]*$/;

/** Every path that is made from a project's name comes from here, so none leads out of `folder`. */
export function manifestFile(folder: string, name: string): string {
  if (NAME.test(name) && name.length <= LONGEST) return path.join(folder, `${name}.opam`);
  throw new CoqtainerError('usage', `${JSON.stringify(name)} cannot be the name of a project.`, {
    hint: `A name has up to ${LONGEST} letters, digits and _ . + -, and starts with none of . + -.`,
  });
}

/** A valid name that resembles `text`. */
export function nameLike(text: string): string {
  const plain = text.normalize('NFD').replace(/\p{M}/gu, '');
  const name = plain.replace(/[^\w.+-]+/g, '-').replace(/^\W+|-+$/g, '');
  return name.slice(0, LONGEST) || 'project';
}
