import { createReadStream } from 'node:fs';
import { createInterface } from 'node:readline';

import { z } from 'zod';

import { type Engine, hasStatusCode, OWNER_LABEL } from './engine.js';
import { type ArchiveMember, packArchive } from './transfer.js';

const eventSchema = z.object({ stream: z.string().optional(), error: z.string().optional() });

/** The engine did its part and reports that the job failed, as when a `RUN` line does. */
export class ImageJobError extends Error {}

export async function imageId({ docker }: Engine, name: string): Promise<string | undefined> {
  try {
    return (await docker.getImage(name).inspect()).Id;
  } catch (error) {
    if (hasStatusCode(error, 404)) return undefined;
    throw error;
  }
}

export interface ImageBuild {
  name: string;
  /** Holds the `Dockerfile`. */
  context: ArchiveMember[];
  buildArguments: Record<string, string>;
  onOutput: (text: string) => void;
  signal?: AbortSignal;
}

export async function buildImage({ docker }: Engine, build: ImageBuild): Promise<void> {
  // An engine without a bridge, such as the private one, reaches apt only through the host.
  const hasBridge = (await docker.listNetworks()).some((network) => network.Name === 'bridge');
  const events = await docker.buildImage(packArchive(build.context), {
    t: build.name,
    buildargs: build.buildArguments,
    labels: { [OWNER_LABEL]: '' },
    networkmode: hasBridge ? 'default' : 'host',
    forcerm: true,
    abortSignal: build.signal,
  });
  await follow(events, build.onOutput);
}

export async function pullImage(engine: Engine, name: string, signal?: AbortSignal): Promise<void> {
  await follow(await engine.docker.pull(name, { abortSignal: signal }));
}

/** Makes an image from a tarball of a root file system. */
export async function importImage(engine: Engine, name: string, tarball: string): Promise<void> {
  const options = { repo: name, changes: `LABEL ${OWNER_LABEL}=""` };
  await follow(await engine.docker.importImage(createReadStream(tarball), options));
}

/** These jobs answer 200 at once; a failure comes later, as an event in the stream. */
async function follow(
  events: NodeJS.ReadableStream,
  onOutput?: (text: string) => void,
): Promise<void> {
  for await (const line of createInterface({ input: events })) {
    if (!line.trim()) continue;
    const { stream, error } = eventSchema.parse(JSON.parse(line));
    if (stream !== undefined) onOutput?.(stream);
    if (error !== undefined) throw new ImageJobError(error);
  }
}
