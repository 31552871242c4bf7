/** A running container ends with its owner. One whose owner was killed before starting it stays. */
import { hasEnded, PROCESS_TAG } from '../host/process-tag.js';
import { type Engine, OWNER_LABEL } from './engine.js';

const PROCESS_LABEL = 'coqtainer.process';
/** For owners on other hosts. A start takes a second, but the engine's clock may be far from ours. */
const GRACE_SECONDS = 24 * 3600;

export const OWN_LABELS = { [OWNER_LABEL]: '', [PROCESS_LABEL]: PROCESS_TAG };

export async function reapContainers({ docker }: Engine): Promise<void> {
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
