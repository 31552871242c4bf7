import type { Dataset } from '../dataset/dataset.js';
import { CoqtainerError } from '../model/errors.js';

/** Describes a damaged file for the page, which may be published and so names no folder of the host. */
export function describeDamage({ folder }: Dataset, error: unknown): string {
  if (!(error instanceof CoqtainerError && error.code === 'bad-dataset')) throw error;
  const message = error.message.replace(/: ENOENT.*/s, '').replaceAll(`${folder}/`, '');
  return `${message.replace(/\.$/, '')}. ${error.hint}`;
}
