/** What went wrong in a run, where, and how to see it again. */
import picomatch from 'picomatch';
import { join } from 'shlex';
import { z } from 'zod';

import type { Origin } from './origin.js';
import type { StoredFile, StoredRun } from './stored.js';

export const diagnosisSchema = z.object({
  class: z.enum(['build-error', 'extract-error', 'other-error']),
  message: z.string(),
  file: z.string().nullable(),
  line: z.int().nullable(),
  log: z.string().nullable(),
  /** A shell command. Null if the dataset does not know the source. */
  reproduce: z.string().nullable(),
});
export type Diagnosis = z.infer<typeof diagnosisSchema>;

const LOGS = {
  'build-error': ['error.log', 'build.log'],
  'extract-error': ['error.log', 'replay.log'],
  'other-error': ['error.log', 'image.log'],
};

export function diagnose(
  { run, files }: StoredRun,
  logs: string[],
  origin: Origin | undefined,
): Diagnosis | null {
  if (run.status === 'ok') return null;
  const failed = files.filter(({ status }) => status === 'failed');
  const culprit =
    failed.find(({ reason_code }) => reason_code !== 'replay-failed') ??
    failed[0] ??
    files.find(({ status }) => status === 'partial');
  const ofPartial = culprit?.reason_code === 'replay-failed' ? 'extract-error' : 'build-error';
  const kind = run.status === 'partial' ? ofPartial : run.status;
  return {
    class: kind,
    message: culprit?.error?.message ?? run.error ?? '',
    file: culprit?.file ?? null,
    line: culprit?.error?.line ?? null,
    log: LOGS[kind].flatMap((name) => logs.filter((log) => log.endsWith(name)))[0] ?? null,
    reproduce: origin ? commandFor(origin, culprit) : null,
  };
}

/** The command writes to a separate dataset, since a run of one file would replace the full run. */
function commandFor({ source, flags }: Origin, culprit: StoredFile | undefined): string {
  const only = culprit ? ['--files', asGlob(culprit.file)] : [];
  return join(['coqtainer', 'extract', source, ...flags, ...only, '--dataset', 'reproduced']);
}

function asGlob(file: string): string {
  return picomatch.scan(file).isGlob ? file.replace(/[^\p{L}\p{N}_./-]/gu, '\\$&') : file;
}
