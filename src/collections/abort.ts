import { setMaxListeners } from 'node:events';

/**
 * Listens to a signal that any number of sandboxes, sessions or jobs may share. Node 20 would take
 * the eleventh listener for a leak and print a warning.
 */
export function listenForAbort(signal: AbortSignal | undefined, listener: () => void): void {
  if (!signal) return;
  setMaxListeners(0, signal);
  signal.addEventListener('abort', listener, { once: true });
}
