import { z } from 'zod';

export type ErrorCode =
  | 'usage'
  | 'no-engine'
  | 'engine-failed'
  | 'missing-program'
  | 'bad-source'
  | 'no-history'
  | 'unknown-commit'
  | 'no-coq-files'
  | 'bad-opam-file'
  | 'no-toolchain'
  | 'missing-dependency'
  | 'image-failed'
  | 'no-image'
  | 'bad-archive'
  | 'registry-failed'
  | 'bad-lock'
  | 'lock-mismatch'
  | 'build-failed'
  | 'replay-failed'
  | 'bad-term'
  | 'session-failed'
  | 'closed'
  | 'bad-dataset'
  | 'queue-failed'
  | 'bad-benchmark'
  | 'bad-import';

interface ErrorDetails {
  /** What the user can do next. */
  hint: string;
  /** The path of the log with the full details. */
  log?: string;
  /** The last output of the program that failed. It varies between runs, so no row stores it. */
  output?: string;
  cause?: unknown;
}

/** A failure that the user can act on. Any other error that is thrown is a bug in coqtainer. */
export class CoqtainerError extends Error {
  override readonly name = 'CoqtainerError';
  readonly hint: string;
  readonly log: string | undefined;
  readonly output: string | undefined;

  constructor(
    readonly code: ErrorCode,
    message: string,
    details: ErrorDetails,
  ) {
    super(message, { cause: details.cause });
    this.hint = details.hint;
    this.log = details.log;
    this.output = details.output;
  }
}

/** A build that was stopped, or whose results cannot be collected. It fails only its own run. */
export class BuildAborted extends CoqtainerError {
  constructor(message: string, details: ErrorDetails) {
    super('build-failed', message, details);
  }
}

export function messageOf(error: unknown): string {
  return (error instanceof Error ? error.message : String(error)).trim();
}

/** Whether a system call failed with one of these codes, such as `ENOENT`. */
export function hasErrno(error: unknown, ...codes: string[]): boolean {
  return error instanceof Error && 'code' in error && codes.includes(String(error.code));
}

export function isSystemError(error: unknown): boolean {
  return error instanceof Error && 'syscall' in error;
}

/** Whether the engine, the disk or a program of this host failed, as it would for any other project. */
export function isHostFault(error: unknown): boolean {
  const codes: ErrorCode[] = ['no-engine', 'engine-failed', 'missing-program'];
  if (error instanceof CoqtainerError) return codes.includes(error.code);
  return hasErrno(error, 'ENOSPC', 'EDQUOT');
}

/** Like `messageOf`, but names the fields that a schema refused. */
export function describeError(error: unknown): string {
  if (!(error instanceof z.ZodError)) return messageOf(error);
  return error.issues
    .map(({ path, message }) => (path.length > 0 ? `${path.join('.')}: ${message}` : message))
    .join('; ');
}
