import { claim } from '../files/claim.js';
import { statePath } from '../files/locations.js';
import type { TaskContext } from '../model/progress.js';
import type { Runtime } from '../runtime/runtime.js';
import { hashInputs } from '../text/hash.js';

/** Waits until no other request, in any process, is making this image, and keeps them waiting. */
export function claimImage(
  runtime: Runtime,
  name: string,
  { onProgress, signal }: TaskContext,
): Promise<AsyncDisposable> {
  const onWait = () =>
    onProgress?.({ type: 'activity', text: `Waiting for another build of ${name}` });
  return claim(statePath('claims', hashInputs([runtime.id, name])), { onWait, signal });
}
