/** What every server that listens on a port needs. */
import { CoqtainerError, messageOf } from '../model/errors.js';

/** Throws the error for a server that could not start to listen. */
export function refusePort(cause: unknown): never {
  throw new CoqtainerError('usage', `The port cannot be used: ${messageOf(cause)}`, {
    hint: 'Give another --port, or 0 for any free one.',
    cause,
  });
}

/** Whether an address, or the value of a `Host` header, can only mean this machine. */
export function isLoopback(host: string): boolean {
  return host === '::1' || /^(localhost|127(\.\d{1,3}){3}|\[::1\])(:\d+)?$/i.test(host);
}
