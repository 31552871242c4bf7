import { CoqtainerError, messageOf } from '../model/errors.js';

/** For the packages that `npm install --omit=optional` leaves out. `purpose` is what needs it. */
export function optionalPackage<T>(purpose: string, loading: Promise<T>): Promise<T> {
  return loading.catch((cause: unknown) => {
    const message = `${purpose} needs a package that does not load: ${messageOf(cause)}`;
    throw new CoqtainerError('missing-program', message, {
      hint: 'Install coqtainer again on this machine, without --omit=optional.',
      cause,
    });
  });
}
