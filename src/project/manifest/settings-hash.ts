import { compareText } from '../../text/compare.js';
import { hashInputs } from '../../text/hash.js';
import type { Manifest } from './manifest.js';

/** Fields that no build reads. */
const IRRELEVANT =
  /^(synopsis|description|maintainer|authors?|license|homepage|doc|tags|bug-reports|dev-repo|x-(split|split-by|split-proofs|proverbot|clean|inferred|added-from))$/;

/** Changes with every edit that may change the build, and so outdates a check and its lock. */
export function settingsHash(manifest: Manifest): string {
  const fields = Object.entries(manifest.fieldsAt()).filter(([field]) => !IRRELEVANT.test(field));
  return hashInputs(fields.sort(([a], [b]) => compareText(a, b)));
}
