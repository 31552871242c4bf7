import { mkdir } from 'node:fs/promises';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';

import lockfile from 'proper-lockfile';

import { hasErrno } from '../model/errors.js';

const POLL_MS = 500;

const LOCKING = {
  realpath: false,
  // A holder that was killed stops touching its lock, which is then taken over.
  stale: 15_000,
  // The worst that follows is work done twice.
  onCompromised: () => undefined,
};

/** Waits until no other caller, in any process, has claimed `file`, and keeps them waiting. */
export async function claim(
  file: string,
  { onWait, signal }: { onWait?: () => void; signal?: AbortSignal | undefined },
): Promise<AsyncDisposable> {
  await mkdir(path.dirname(file), { recursive: true });
  for (let attempt = 0; ; attempt++) {
    try {
      const release = await lockfile.lock(file, LOCKING);
      return { [Symbol.asyncDispose]: () => release().catch(() => undefined) };
    } catch (error) {
      if (!hasErrno(error, 'ELOCKED')) throw error;
      if (attempt === 0) onWait?.();
      await sleep(POLL_MS, undefined, { signal });
    }
  }
}
