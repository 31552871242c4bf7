/** Who may use the server. */
import { createHash, timingSafeEqual } from 'node:crypto';
import type { IncomingHttpHeaders } from 'node:http';

import { isLoopback } from '../../host/listen.js';
import { CoqtainerError } from '../../model/errors.js';
import { HttpError } from './errors.js';

export function requireTokenToListen(address: string, token: string | undefined): void {
  if (token === undefined && !isLoopback(address))
    throw new CoqtainerError('usage', `Listening on ${address} needs a token.`, {
      hint: 'Set COQTAINER_TOKEN, and have clients send it as `Authorization: Bearer TOKEN`.',
    });
}

/** Throws unless the request may be answered. */
export function authorize(headers: IncomingHttpHeaders, token: string | undefined): void {
  const { origin, host = '', authorization = '' } = headers;
  const isFromOtherSite = /^(cross|same)-site$/.test(String(headers['sec-fetch-site']));
  if (isFromOtherSite || (origin !== undefined && origin.replace(/^https?:\/\//, '') !== host))
    throw new HttpError(403, 'Requests from web pages of other origins are refused.');
  if (token === undefined) {
    // Prevents DNS rebinding, by which a page's own origin would lead here.
    if (!isLoopback(host)) throw new HttpError(403, 'Without a token, this serves only localhost.');
    return;
  }
  const given = /^Bearer +(.*)$/i.exec(authorization)?.[1] ?? '';
  if (!timingSafeEqual(digestOf(given), digestOf(token)))
    throw new HttpError(401, 'Send the token as `Authorization: Bearer TOKEN`.', {
      'WWW-Authenticate': 'Bearer',
    });
}

function digestOf(text: string): Buffer {
  return createHash('sha256').update(text).digest();
}
