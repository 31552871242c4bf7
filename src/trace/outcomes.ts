/** What a build's result means for each file and for the whole. */
import type { LogFile } from '../files/log-file.js';
import { CoqtainerError } from '../model/errors.js';
import { plural } from '../text/wording.js';
import type { BuiltFile } from './inventory.js';
import type { BuildReport } from './workspace.js';

export type FileOutcome =
  { status: 'ok'; reason: null } | { status: 'failed' | 'blocked' | 'not-built'; reason: string };

export type FileResult = BuiltFile & FileOutcome;

const IGNORED = 'the benchmark ignores it';
const IGNORED_FAILURE = `${IGNORED}, and its failure`;

export function fileOutcomes(
  built: Pick<BuildReport, 'files' | 'exitCode'> & { isIgnored?: (file: string) => boolean },
): FileResult[] {
  const byName = new Map(built.files.map((file) => [file.file, file]));
  const culprits = new Map<string, string | undefined>();

  /** The failed file at the root of this one's trouble, which may be this one. */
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
    const reason = outcome.status === 'failed' ? IGNORED_FAILURE : IGNORED;
    return { ...file, status: 'not-built', reason };
  });
}

function outcomeOf(
  { file, path, call }: BuiltFile,
  culprit: string | undefined,
  exitCode: number | null,
): FileOutcome {
  if (culprit !== undefined && culprit !== file) {
    return { status: 'blocked', reason: `needs ${culprit}, which failed` };
  }
  switch (call?.outcome) {
    case 'compiled':
      return { status: 'ok', reason: null };
    case 'failed':
      return { status: 'failed', reason: 'coqc rejected it' };
    case 'killed':
      return {
        status: 'failed',
        reason: 'coqc was killed, most likely for lack of memory (--memory)',
      };
    case 'unfinished':
      return {
        status: 'failed',
        reason: 'coqc was still at it when time ran out (--build-timeout)',
      };
    case undefined: {
      const reason =
        exitCode === 0 ? 'the build does not compile it' : 'the build ended without compiling it';
      return {
        status: 'not-built',
        reason: path ? reason : 'it is a broken link, or the build removed it',
      };
    }
  }
}

export interface BuildOutcome {
  status: 'ok' | 'partial' | 'build-error';
  /** Set unless the status is `ok`. */
  failure?: CoqtainerError;
}

interface Ending extends Pick<BuildReport, 'exitCode'> {
  limits: { buildTimeout: number };
  log: LogFile;
}

export function buildOutcome(
  files: Pick<FileResult, 'file' | 'status' | 'reason'>[],
  { exitCode, limits, log }: Ending,
  advice = '',
): BuildOutcome {
  const failed = files.filter(({ status }) => status === 'failed');
  const anyOk = files.some(({ status }) => status === 'ok');
  const verdict = (message: string, hint: string, output?: string): BuildOutcome => ({
    status: anyOk ? 'partial' : 'build-error',
    failure: new CoqtainerError('build-failed', message, { hint, log: log.path, output }),
  });

  if (exitCode === null) {
    return verdict(`The build timed out after ${limits.buildTimeout} s.`, 'Raise --build-timeout.');
  }
  if (failed[0]) {
    const others = failed.length > 1 ? ` and ${plural(failed.length - 1, 'other file')}` : '';
    const hint = 'Mend what failed, or pick a commit written for this Coq. The rest is kept.';
    return verdict(`${failed[0].file}${others} failed.`, advice || hint);
  }
  const blocked = files.find(({ status }) => status === 'blocked');
  if (blocked) {
    const hint = 'Mend the ignored file, or ignore those that need it too.';
    return verdict(`${blocked.file} ${blocked.reason ?? ''}.`, hint);
  }
  const ownCommand =
    `If another command builds the project, give it with --build. ${advice}`.trim();
  if (exitCode !== 0 && !files.some(({ reason }) => reason === IGNORED_FAILURE)) {
    const when = anyOk ? 'though coqc rejected no file' : 'before it compiled any file';
    return verdict(`The build failed with exit code ${exitCode}, ${when}.`, ownCommand, log.tail());
  }
  return anyOk
    ? { status: 'ok' }
    : verdict('The build compiled no Coq file.', ownCommand, log.tail());
}
