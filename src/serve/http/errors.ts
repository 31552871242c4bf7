/** Turns what a request has thrown into its status and message. */
import { hasZodFastifySchemaValidationErrors } from 'fastify-type-provider-zod';

import { Refusal } from '../../judge/verdict.js';
import { CoqtainerError, hasErrno, messageOf } from '../../model/errors.js';

export class HttpError extends Error {
  constructor(
    readonly status: number,
    message: string,
    readonly headers: Record<string, string> = {},
  ) {
    super(message);
  }
}

export function asHttpError(error: unknown): HttpError {
  if (error instanceof HttpError) return error;
  if (error instanceof Refusal) return new HttpError(422, error.message);
  if (error instanceof CoqtainerError)
    return new HttpError(error.code === 'usage' ? 400 : 503, `${error.message} ${error.hint}`);
  if (hasZodFastifySchemaValidationErrors(error))
    return new HttpError(400, `${messageOf(error)}. /openapi.json describes the request.`);
  if (hasErrno(error, 'FST_ERR_CTP_BODY_TOO_LARGE'))
    return new HttpError(413, 'The body is larger than --max-body. Send fewer attempts at once.');
  if (hasErrno(error, 'FST_ERR_CTP_INVALID_MEDIA_TYPE'))
    return new HttpError(415, 'Send the body as `Content-Type: application/json`.');
  const isFromFramework = error instanceof Error && 'statusCode' in error;
  return new HttpError(isFromFramework ? Number(error.statusCode) : 500, messageOf(error));
}
