import { CoqtainerError, messageOf } from '../model/errors.js';
import { faultIn } from '../model/fault.js';

/** The error for a failure of a runtime itself. `doing` completes "... failed while". */
export function runtimeFailure(
  runtime: string,
  doing: string,
  cause: unknown,
  reason = messageOf(cause),
): CoqtainerError {
  const isFull = faultIn(reason) === 'disk-full';
  const message = `${runtime} failed while ${doing}: ${isFull ? 'its disk is full.' : reason}`;
  const remedy = isFull
    ? 'Make room, as `coqtainer image prune` does'
    : 'Check it with `coqtainer doctor`';
  const hint = `${remedy}, then run the command again; finished work is kept.`;
  return new CoqtainerError('engine-failed', message, { hint, cause });
}
