import { z } from 'zod';

import { type Engine, hasStatusCode } from './engine.js';

const listSchema = z.object({ Volumes: z.array(z.object({ Name: z.string() })).nullable() });

export async function findVolumes(engine: Engine, label: string, value: string): Promise<string[]> {
  const list = await engine.docker.listVolumes({ filters: { label: [`${label}=${value}`] } });
  return (listSchema.parse(list).Volumes ?? []).map((volume) => volume.Name).sort();
}

/** The engine refuses to remove a volume that a container has, so a live run is never harmed. */
export async function removeVolumeIfIdle({ docker }: Engine, name: string): Promise<void> {
  try {
    await docker.getVolume(name).remove();
  } catch (error) {
    if (!hasStatusCode(error, 404, 409)) throw error;
  }
}
