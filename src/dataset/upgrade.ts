/**
 * Derives the fields that the first release did not store. That release's messages are copied here,
 * so that the current ones can be reworded. No other code may depend on a stored message's wording.
 */

import { z } from 'zod';

import type { ReasonCode } from '../model/file-outcome.js';

const CODES_OF_FIRST_RELEASE = new Map<string, ReasonCode>([
  ['coqc rejected it', 'coq-error'],
  ['coqc was killed, most likely for lack of memory (--memory)', 'killed'],
  ['coqc was still at it when time ran out (--build-timeout)', 'timeout'],
  ['coqc accepted it, but the replay could not finish', 'replay-failed'],
  ['the build does not compile it', 'not-in-build'],
  ['the build ended without compiling it', 'not-reached'],
  ['it is a broken link, or the build removed it', 'missing'],
  ['the benchmark ignores it', 'ignored'],
  ['the benchmark ignores it, and its failure', 'ignored-failure'],
  ['--files leaves it out', 'not-selected'],
  ['no build could be planned for the commit', 'no-plan'],
  ['no image could be made for the project', 'no-image'],
  ['the build was stopped', 'build-stopped'],
  ['the run broke off', 'internal-error'],
]);

const EDITED_WARNING = 'The build edited this file; its rows are of the edited text';

const olderFileSchema = z.looseObject({
  status: z.string(),
  reason: z.string().nullable(),
  warnings: z.array(z.string()),
});

/** Adds `reason_code` and `edited` to an older file record. Other values are returned as is. */
export function upgradeFile(stored: unknown): unknown {
  if (stored instanceof Object && 'reason_code' in stored) return stored;
  const { data: file } = olderFileSchema.safeParse(stored);
  if (!file) return stored;
  const code =
    file.status === 'blocked' ? 'dependency-failed' : CODES_OF_FIRST_RELEASE.get(file.reason ?? '');
  return { ...file, reason_code: code ?? null, edited: file.warnings.includes(EDITED_WARNING) };
}
