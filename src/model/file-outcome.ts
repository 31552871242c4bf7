/** What became of a file: its status, a stable code for the reason, and the reason as a sentence. */

export const FILE_STATUSES = ['ok', 'partial', 'failed', 'blocked', 'not-built'] as const;
export type FileStatus = (typeof FILE_STATUSES)[number];

const REASONS = {
  'proofs-admitted': ['partial', 'its broken proofs were admitted (--admit-broken)'],
  'coq-error': ['failed', 'coqc rejected it'],
  killed: ['failed', 'coqc was killed, most likely for lack of memory (--memory)'],
  timeout: ['failed', 'coqc was still at it when time ran out (--build-timeout)'],
  'file-timeout': ['failed', 'coqc took too long for it (--file-timeout)'],
  'replay-failed': ['failed', 'coqc accepted it, but the replay could not finish'],
  'not-in-build': ['not-built', 'the build does not compile it'],
  'not-reached': ['not-built', 'the build ended without compiling it'],
  missing: ['not-built', 'it is a broken link, or the build removed it'],
  ignored: ['not-built', 'the benchmark ignores it'],
  'ignored-failure': ['not-built', 'the benchmark ignores it, and its failure'],
  'not-selected': ['not-built', '--files leaves it out'],
  'no-plan': ['not-built', 'no build could be planned for the commit'],
  'no-image': ['not-built', 'no image could be made for the project'],
  'build-stopped': ['not-built', 'the build was stopped'],
  'internal-error': ['not-built', 'the run broke off'],
} as const satisfies Record<string, [FileStatus, string]>;

/** The codes whose sentence is the same for every file. */
export type FixedReason = keyof typeof REASONS;
export type ReasonCode = FixedReason | 'dependency-failed';
export const REASON_CODES = [...Object.keys(REASONS), 'dependency-failed'] as ReasonCode[];

export type FileOutcome =
  | { status: 'ok'; reason: null; reason_code: null }
  | { status: Exclude<FileStatus, 'ok'>; reason: string; reason_code: ReasonCode };

export const OK: FileOutcome = { status: 'ok', reason: null, reason_code: null };

/** Whether coqc produced a `.vo` for it. */
export function isCompiled({ status }: { status: FileStatus }): boolean {
  return status === 'ok' || status === 'partial';
}

/** Whether coqc ran on it, so that it has sentences to replay. */
export function wasCalled(file: { status: FileStatus }): boolean {
  return isCompiled(file) || file.status === 'failed';
}

export function outcomeFor(code: FixedReason): FileOutcome {
  const [status, reason] = REASONS[code];
  return { status, reason, reason_code: code };
}

export function blockedBy(file: string): FileOutcome {
  const reason = `needs ${file}, which failed`;
  return { status: 'blocked', reason, reason_code: 'dependency-failed' };
}
