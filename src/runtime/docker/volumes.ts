import type Docker from 'dockerode';
import { z } from 'zod';

import { compareText } from '../../text/compare.js';
import { type BuiltTree, idsIn, type TreeKey, type TreeStore } from '../runtime.js';
import { askEngine, hasStatusCode } from './failure.js';
import { OWNER_LABEL, treeKeyIn } from './labels.js';

const volumeSchema = z.object({
  Name: z.string(),
  Labels: z.record(z.string(), z.string()).nullish(),
});
const listSchema = z.object({ Volumes: z.array(volumeSchema).nullable() });

/** Each built tree is a volume, with its key in labels. */
export class DockerVolumes implements TreeStore {
  constructor(private readonly docker: Docker) {}

  async find(key: Partial<TreeKey>): Promise<string[]> {
    return idsIn(await this.list(), key);
  }

  async list(): Promise<BuiltTree[]> {
    const volumes = await listVolumes(this.docker, OWNER_LABEL);
    return volumes.map(({ id, labels }) => ({ id, key: treeKeyIn(labels) }));
  }

  removeIfIdle(id: string): Promise<boolean> {
    return removeVolume(this.docker, id);
  }
}

/**
 * The volumes with a label, given as `NAME` or `NAME=VALUE`, in order of their ids. It takes only
 * one, since Podman returns the volumes that have any of several, and Docker those that have all.
 */
export async function listVolumes(
  docker: Docker,
  label: string,
): Promise<{ id: string; labels: Record<string, string> }[]> {
  const list = await askEngine('listing volumes', () =>
    docker.listVolumes({ filters: { label: [label] } }),
  );
  return (listSchema.parse(list).Volumes ?? [])
    .map(({ Name, Labels }) => ({ id: Name, labels: Labels ?? {} }))
    .sort((a, b) => compareText(a.id, b.id));
}

/** Returns false if a container is using it. */
export function removeVolume(docker: Docker, id: string): Promise<boolean> {
  return askEngine('removing a volume', async () => {
    try {
      await docker.getVolume(id).remove();
      return true;
    } catch (error) {
      if (!hasStatusCode(error, 404, 409)) throw error;
      return hasStatusCode(error, 404);
    }
  });
}
