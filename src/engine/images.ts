/** The Docker API's calls on images. */
import { createReadStream } from 'node:fs';
import { createInterface } from 'node:readline';
import type { Readable } from 'node:stream';

import { z } from 'zod';

import { credentialsFor } from './docker-config.js';
import { type Engine, hasStatusCode } from './engine.js';
import { type ArchiveMember, packArchive } from './transfer.js';

const eventSchema = z.object({
  stream: z.string().optional(),
  error: z.string().optional(),
  aux: z.object({ ID: z.string().optional() }).optional(),
});
type JobEvent = z.infer<typeof eventSchema>;

const namesSchema = z
  .array(z.string())
  .nullish()
  // Podman writes a registry in front of every name.
  .transform((names) => (names ?? []).map((name) => name.replace(/^(localhost|docker\.io)\//, '')));

const imageSchema = z
  .object({
    Id: z.string(),
    RepoTags: namesSchema,
    RepoDigests: namesSchema,
    Size: z.number(),
    Created: z.string(),
    Metadata: z.object({ LastTagTime: z.string().optional() }).nullish(),
    Config: z.object({ Labels: z.record(z.string(), z.string()).nullish() }).nullish(),
    RootFS: z.object({ Layers: z.array(z.string()).default([]) }),
  })
  .transform((image) => ({
    id: image.Id,
    names: image.RepoTags,
    digests: image.RepoDigests,
    /** In bytes, with all that it shares with other images. */
    size: image.Size,
    lastTagged: new Date(
      Math.max(Date.parse(image.Created), Date.parse(image.Metadata?.LastTagTime ?? '') || 0),
    ),
    labels: image.Config?.Labels ?? {},
    layers: image.RootFS.Layers,
  }));
export type EngineImage = z.infer<typeof imageSchema>;

/** The engine did its part and reports that the job failed, as when a `RUN` line does. */
export class ImageJobError extends Error {}

export async function inspectImage(
  { docker }: Engine,
  name: string,
): Promise<EngineImage | undefined> {
  try {
    return imageSchema.parse(await docker.getImage(name).inspect());
  } catch (error) {
    if (hasStatusCode(error, 404)) return undefined;
    throw error;
  }
}

export async function imagesWithLabel(engine: Engine, label: string): Promise<EngineImage[]> {
  const listed = await engine.docker.listImages({ filters: { label: [label] } });
  const images = await Promise.all(
    [...new Set(listed.map(({ Id }) => Id))].map((id) => inspectImage(engine, id)),
  );
  return images.filter((image) => image !== undefined);
}

/** `registry:5000/coq:8.20` has the repository `registry:5000/coq` and the tag `8.20`. */
export function splitTag(name: string): { repo: string; tag: string | undefined } {
  const [, repo = name, tag] = /^(.*):([^:/]+)$/.exec(name) ?? [];
  return { repo, tag };
}

export async function tagImage({ docker }: Engine, id: string, name: string): Promise<void> {
  const { repo, tag = 'latest' } = splitTag(name);
  await docker.getImage(id).tag({ repo, tag });
}

/** Never forced, so the engine refuses an image that a container has. Returns whether it went. */
export async function removeImage({ docker }: Engine, name: string): Promise<boolean> {
  try {
    await docker.getImage(name).remove();
    return true;
  } catch (error) {
    if (hasStatusCode(error, 404, 409)) return false;
    throw error;
  }
}

export interface ImageBuild {
  /** Holds the `Dockerfile`. */
  context: ArchiveMember[];
  buildArguments?: Record<string, string>;
  labels?: Record<string, string>;
  /** Take no step's result from an earlier build. */
  afresh?: boolean;
  onOutput?: (text: string) => void;
  signal?: AbortSignal;
}

/** Returns the id of an image with no name. A build that fails leaves nothing behind. */
export async function buildImage(engine: Engine, build: ImageBuild): Promise<string> {
  const { docker } = engine;
  // An engine without a bridge, such as the private one, reaches apt only through the host.
  const hasBridge = (await docker.listNetworks()).some(({ Driver }) => Driver === 'bridge');
  const events = await docker.buildImage(packArchive(build.context), {
    buildargs: build.buildArguments ?? {},
    labels: build.labels ?? {},
    ...(hasBridge ? {} : { networkmode: 'host' }),
    nocache: build.afresh ?? false,
    forcerm: true,
    abortSignal: build.signal,
  });

  let id: string | undefined;
  const steps: string[] = [];
  try {
    await follow(events, ({ stream = '', aux }) => {
      id = aux?.ID ?? id;
      steps.push(...(/^ ---> ([0-9a-f]{12})$/m.exec(stream)?.slice(1) ?? []));
      if (stream) build.onOutput?.(stream);
    });
    if (!id) throw new Error('the build broke off');
    return id;
  } catch (error) {
    // The first step is the parent, which is not ours to remove.
    const last = steps.slice(1).at(-1);
    if (last) await discardIfNameless(engine, last).catch(() => undefined);
    throw error;
  }
}

export async function discardIfNameless(engine: Engine, id: string): Promise<void> {
  if ((await inspectImage(engine, id))?.names.length === 0) await removeImage(engine, id);
}

export async function pullImage(
  { docker }: Engine,
  name: string,
  signal?: AbortSignal,
): Promise<void> {
  // With no tag the engine would pull every one.
  const exact = splitTag(name).tag ? name : `${name}:latest`;
  await follow(
    await docker.pull(exact, { authconfig: await credentialsFor(name), abortSignal: signal }),
  );
}

export async function pushImage(
  { docker }: Engine,
  name: string,
  signal?: AbortSignal,
): Promise<void> {
  await follow(
    await docker
      .getImage(name)
      .push({ authconfig: await credentialsFor(name), abortSignal: signal }),
  );
}

/** Makes an image from a tarball of a root file system. */
export async function importImage(
  { docker }: Engine,
  name: string,
  tarball: string,
  labels: Record<string, string> = {},
): Promise<void> {
  const settings = Object.entries(labels).map(([key, value]) => `${key}=${JSON.stringify(value)}`);
  const changes = settings.length > 0 ? { changes: `LABEL ${settings.join(' ')}` } : {};
  await follow(await docker.importImage(createReadStream(tarball), { repo: name, ...changes }));
}

/** Returns the names of the images that the archive held. */
export async function loadImages({ docker }: Engine, archive: Readable): Promise<string[]> {
  const names: string[] = [];
  await follow(await docker.loadImage(archive, { quiet: true }), ({ stream = '' }) => {
    names.push(...(/^Loaded image(?: ID|\(s\))?: (\S+)/.exec(stream)?.slice(1) ?? []));
  });
  return namesSchema.parse(names);
}

/** These jobs answer 200 at once; a failure comes later, as an event in the stream. */
async function follow(
  events: NodeJS.ReadableStream,
  onEvent?: (event: JobEvent) => void,
): Promise<void> {
  for await (const line of createInterface({ input: events })) {
    if (!line.trim()) continue;
    const event = eventSchema.parse(JSON.parse(line));
    onEvent?.(event);
    if (event.error !== undefined) throw new ImageJobError(event.error);
  }
}
