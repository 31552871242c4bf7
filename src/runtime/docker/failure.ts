/** Converts dockerode's errors to `CoqtainerError`, so that other modules never see them. */

import { CoqtainerError, hasErrno, messageOf } from '../../model/errors.js';
import { faultIn } from '../../model/fault.js';

export const ENGINE_GONE = 'it has stopped, or the connection to it was lost';

/** `doing` completes the message "The Docker engine failed while ...". */
export async function askEngine<T>(doing: string, request: () => Promise<T>): Promise<T> {
  try {
    return await request();
  } catch (error) {
    const isApiError = error instanceof Error && 'statusCode' in error;
    throw isApiError || isDisconnection(error) ? engineFailure(doing, error) : error;
  }
}

export function engineFailure(doing: string, cause: unknown): CoqtainerError {
  const isFull = faultIn(messageOf(cause)) === 'disk-full';
  const reason = isDisconnection(cause) ? `${ENGINE_GONE} (${messageOf(cause)})` : messageOf(cause);
  const message = `The Docker engine failed while ${doing}: ${isFull ? 'its disk is full.' : reason}`;
  const remedy = isFull
    ? 'Make room, as `coqtainer image prune` does'
    : 'Check it with `coqtainer doctor`';
  const hint = `${remedy}, then run the command again; finished work is kept.`;
  return new CoqtainerError('engine-failed', message, { hint, cause });
}

export function hasStatusCode(error: unknown, ...codes: number[]): boolean {
  return (
    error instanceof Error && 'statusCode' in error && codes.includes(Number(error.statusCode))
  );
}

export function isDisconnection(error: unknown): boolean {
  const failedToConnect =
    error instanceof Error && 'syscall' in error && error.syscall === 'connect';
  return failedToConnect || hasErrno(error, 'ECONNRESET', 'ECONNREFUSED', 'EPIPE');
}
