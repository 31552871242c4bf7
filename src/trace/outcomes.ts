/** What a build's result means for each file and for the whole. */
import type { LogFile } from '../files/log-file.js';
import { CoqtainerError } from '../model/errors.js';
import { blockedBy, type FileOutcome, isCompiled, OK, outcomeFor } from '../model/file-outcome.js';
import { plural } from '../text/wording.js';
import type { BuiltFile } from './inventory.js';
import type { BuildReport } from './workspace.js';

export type FileResult = BuiltFile & FileOutcome;

const REASON_BY_CALL = {
  failed: 'coq-error',
  killed: 'killed',
  'timed-out': 'file-timeout',
  unfinished: 'timeout',
} as const;

export function fileOutcomes(
  built: Pick<BuildReport, 'files' | 'exitCode'> & { isIgnored?: (file: string) => boolean },
): FileResult[] {
  const byName = new Map(built.files.map((file) => [file.file, file]));
  const culprits = new Map<string, string | undefined>();

  /** The failed file that keeps this one from compiling, which may be this file itself. */
  const culprit = (name: string): string | undefined => {
    const file = byName.get(name);
    if (!file || file.call?.outcome === 'compiled') return undefined;
    if (!culprits.has(name)) {
      culprits.set(name, undefined); // Ends a cycle of files that require each other.
      const inherited = file.dependencies.map(culprit).find((found) => found !== undefined);
      culprits.set(name, inherited ?? (file.call ? name : undefined));
    }
    return culprits.get(name);
  };

  return built.files.map((file) => {
    const outcome = outcomeOf(file, culprit(file.file), built.exitCode);
    if (!built.isIgnored?.(file.file)) return { ...file, ...outcome };
    return { ...file, ...outcomeFor(outcome.status === 'failed' ? 'ignored-failure' : 'ignored') };
  });
}

function outcomeOf(
  { file, path, call }: BuiltFile,
  culprit: string | undefined,
  exitCode: number | null,
): FileOutcome {
  if (culprit !== undefined && culprit !== file) return blockedBy(culprit);
  if (call?.outcome === 'compiled') return call.admitted ? outcomeFor('proofs-admitted') : OK;
  if (call) return outcomeFor(REASON_BY_CALL[call.outcome]);
  if (!path) return outcomeFor('missing');
  return outcomeFor(exitCode === 0 ? 'not-in-build' : 'not-reached');
}

export interface BuildOutcome {
  status: 'ok' | 'partial' | 'build-error';
  /** Set unless the status is `ok`. */
  failure?: CoqtainerError;
}

interface FinishedBuild extends Pick<BuildReport, 'exitCode'> {
  limits: { buildTimeout: number };
  log: LogFile;
}

export function buildOutcome(
  files: Pick<FileResult, 'file' | 'status' | 'reason' | 'reason_code'>[],
  { exitCode, limits, log }: FinishedBuild,
  advice = '',
): BuildOutcome {
  const failed = files.filter(({ status }) => status === 'failed');
  const anyOk = files.some(isCompiled);
  const failedWith = (message: string, hint: string, output?: string): BuildOutcome => ({
    status: anyOk ? 'partial' : 'build-error',
    failure: new CoqtainerError('build-failed', message, { hint, log: log.path, output }),
  });

  if (exitCode === null) {
    return failedWith(
      `The build timed out after ${limits.buildTimeout} s.`,
      'Raise --build-timeout.',
    );
  }
  if (failed.length > 0) {
    const hint = 'Fix what failed, or pick a commit written for this Coq. The rest is kept.';
    return failedWith(`${namesOf(failed)} failed.`, advice || hint);
  }
  const blocked = files.find(({ status }) => status === 'blocked');
  if (blocked) {
    const hint = 'Fix the ignored file, or ignore those that need it too.';
    return failedWith(`${blocked.file} ${blocked.reason ?? ''}.`, hint);
  }
  const ownCommand =
    `If another command builds the project, give it with --build. ${advice}`.trim();
  if (exitCode !== 0 && !files.some(({ reason_code }) => reason_code === 'ignored-failure')) {
    const when = anyOk ? 'though coqc rejected no file' : 'before it compiled any file';
    return failedWith(
      `The build failed with exit code ${exitCode}, ${when}.`,
      ownCommand,
      log.tail(),
    );
  }
  const admitted = files.filter(({ status }) => status === 'partial');
  if (admitted.length > 0) {
    const hint = 'Each is in `coqtainer export proofs`, with the status `failed` and its error.';
    return failedWith(`Broken proofs were admitted in ${namesOf(admitted)}.`, hint);
  }
  return anyOk
    ? { status: 'ok' }
    : failedWith('The build compiled no Coq file.', ownCommand, log.tail());
}

function namesOf([first, ...others]: { file: string }[]): string {
  return `${first?.file ?? ''}${others.length > 0 ? ` and ${plural(others.length, 'other file')}` : ''}`;
}
