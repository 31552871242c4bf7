/**
 * Removes leftover containers. A running container stops with the process that owns it, but one
 * whose owner was killed before starting it stays behind.
 */
import type Docker from 'dockerode';

import { hasEnded } from '../../host/process-tag.js';
import { PROCESS_LABEL } from './labels.js';

/**
 * The age at which a container is removed even if its owner, perhaps on another host, cannot be
 * checked. Starting takes only a second, but the engine's clock may differ a lot from ours.
 */
const GRACE_SECONDS = 24 * 3600;

export async function reapContainers(docker: Docker): Promise<void> {
  const filters = { label: [PROCESS_LABEL], status: ['created', 'exited'] };
  for (const { Id, Labels, Created } of await docker.listContainers({ all: true, filters })) {
    const isOld = Date.now() / 1000 - Created > GRACE_SECONDS;
    if (!isOld && !hasEnded(Labels[PROCESS_LABEL] ?? '')) continue;
    // Another command may be reaping it too.
    await docker
      .getContainer(Id)
      .remove({ v: true })
      .catch(() => undefined);
  }
}
