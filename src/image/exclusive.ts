import { mkdir } from 'node:fs/promises';
import { setTimeout as sleep } from 'node:timers/promises';

import lockfile from 'proper-lockfile';

import { statePath } from '../files/locations.js';
import { hasErrno } from '../model/errors.js';
import type { TaskContext } from '../model/progress.js';
import type { Runtime } from '../runtime/runtime.js';
import { hashInputs } from '../text/hash.js';

const POLL_MS = 500;

const LOCKING = {
  realpath: false,
  // A holder that was killed stops touching its lock, which is then taken over.
  stale: 15_000,
  // The worst that follows is an image built twice.
  onCompromised: () => undefined,
};

/** Waits until no other request, in any process, is making this image, and keeps them waiting. */
export async function claimImage(
  runtime: Runtime,
  name: string,
  { onProgress, signal }: TaskContext,
): Promise<AsyncDisposable> {
  await mkdir(statePath('claims'), { recursive: true });
  for (let attempt = 0; ; attempt++) {
    try {
      const release = await lockfile.lock(
        statePath('claims', hashInputs([runtime.id, name])),
        LOCKING,
      );
      return { [Symbol.asyncDispose]: () => release().catch(() => undefined) };
    } catch (error) {
      if (!hasErrno(error, 'ELOCKED')) throw error;
      if (attempt === 0)
        onProgress?.({ type: 'activity', text: `Waiting for another build of ${name}` });
      await sleep(POLL_MS, undefined, { signal });
    }
  }
}
