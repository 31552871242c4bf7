/** Converts dockerode's errors to `CoqtainerError`, so that other modules never see them. */

import { type CoqtainerError, hasErrno, messageOf } from '../../model/errors.js';
import { runtimeFailure } from '../failure.js';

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
  const reason = isDisconnection(cause) ? `${ENGINE_GONE} (${messageOf(cause)})` : messageOf(cause);
  return runtimeFailure('The Docker engine', doing, cause, reason);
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
