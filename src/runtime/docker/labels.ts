/** The labels that identify our containers and volumes. Released labels must not change. */

import { PROCESS_TAG } from '../../host/process-tag.js';
import type { TreeKey } from '../runtime.js';

/** On every container and built tree that coqtainer makes. */
export const OWNER_LABEL = 'coqtainer';
export const PROCESS_LABEL = 'coqtainer.process';
export const CONTAINER_LABELS = { [OWNER_LABEL]: '', [PROCESS_LABEL]: PROCESS_TAG };

export const USED_IMAGE_LABEL = 'coqtainer.used';
export const USED_AT_LABEL = 'coqtainer.used-at';

const TREE_LABELS: Record<keyof TreeKey, string> = {
  origin: 'coqtainer.origin',
  image: 'coqtainer.image',
  inputs: 'coqtainer.inputs',
  setup: 'coqtainer.recipe',
};

export function treeKeyIn(labels: Record<string, string>): Partial<TreeKey> {
  const fields = Object.entries(TREE_LABELS).filter(([, label]) => label in labels);
  return Object.fromEntries(fields.map(([field, label]) => [field, labels[label]]));
}

export function treeLabels(key: Partial<TreeKey>): Record<string, string> {
  const labels = Object.entries(key).map(([field, value]): [string, string] => [
    TREE_LABELS[field as keyof TreeKey],
    value,
  ]);
  return { [OWNER_LABEL]: '', ...Object.fromEntries(labels) };
}
