import type Docker from 'dockerode';
import { z } from 'zod';

import type { TreeKey, TreeStore } from '../runtime.js';
import { askEngine, hasStatusCode } from './failure.js';
import { treeLabels } from './labels.js';

const listSchema = z.object({ Volumes: z.array(z.object({ Name: z.string() })).nullable() });

/** Each built tree is a volume, with its key in labels. */
export class DockerVolumes implements TreeStore {
  constructor(private readonly docker: Docker) {}

  async find(key: Partial<TreeKey>): Promise<string[]> {
    const label = Object.entries(treeLabels(key)).map(([name, value]) => `${name}=${value}`);
    const list = await askEngine('listing built trees', () =>
      this.docker.listVolumes({ filters: { label } }),
    );
    return (listSchema.parse(list).Volumes ?? []).map((volume) => volume.Name).sort();
  }

  removeIfIdle(id: string): Promise<void> {
    return askEngine('removing a built tree', async () => {
      try {
        await this.docker.getVolume(id).remove();
      } catch (error) {
        if (!hasStatusCode(error, 404, 409)) throw error;
      }
    });
  }
}
