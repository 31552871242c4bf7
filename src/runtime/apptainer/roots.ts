/**
 * Unpacks each image once on a node. To mount a SIF, Apptainer needs FUSE or a setuid installation,
 * which not every cluster has, and Coq would read its libraries over the network.
 */
import { mkdir } from 'node:fs/promises';
import path from 'node:path';

import { claim } from '../../files/claim.js';
import type { TaskContext } from '../../model/progress.js';
import type { SifImage } from './image-folder.js';
import type { Lease, NodeStore } from './node-store.js';
import type { Apptainer } from './program.js';
import { MOUNT_POINTS } from './settings.js';

const ROOT = 'root';

export class Roots {
  constructor(
    private readonly apptainer: Apptainer,
    private readonly store: NodeStore,
  ) {}

  async lease(image: SifImage, task: TaskContext): Promise<Lease> {
    const lease = (await this.store.lease(image.id)) ?? (await this.unpack(image, task));
    return { ...lease, folder: path.join(lease.folder, ROOT) };
  }

  /** The ids of the images that this node's sandboxes are using. */
  async inUse(): Promise<Set<string>> {
    const ids = new Set<string>();
    for (const id of await this.store.names()) if (await this.store.isLeased(id)) ids.add(id);
    return ids;
  }

  removeIfIdle(id: string): Promise<boolean> {
    return this.store.removeIfIdle(id);
  }

  private async unpack(
    { id, name, file }: SifImage,
    { onProgress, signal }: TaskContext,
  ): Promise<Lease> {
    onProgress?.({ type: 'activity', text: `Unpacking ${name} (once on this node)` });
    await using claimed = await claim(this.store.pathOf(`.${id}`), { signal });
    return await this.store.leaseOrCreate(id, async (folder) => {
      const root = path.join(folder, ROOT);
      await this.apptainer.build(['--sandbox', '--fix-perms', root, file], signal);
      for (const each of MOUNT_POINTS) await mkdir(path.join(root, each), { recursive: true });
    });
  }
}
