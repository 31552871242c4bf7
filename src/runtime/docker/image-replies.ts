/** Parses the Docker API's replies about images. */
import { createInterface } from 'node:readline';

import { z } from 'zod';

import { readSeal } from '../image-labels.js';
import { type Image, ImageBuildError } from '../runtime.js';

const eventSchema = z.object({
  stream: z.string().optional(),
  error: z.string().optional(),
  aux: z.object({ ID: z.string().optional() }).optional(),
});

export const namesSchema = z
  .array(z.string())
  .nullish()
  // Podman writes a registry in front of every name.
  .transform((names) => (names ?? []).map((name) => name.replace(/^(localhost|docker\.io)\//, '')));

const inspectionSchema = z.object({
  Id: z.string(),
  RepoTags: namesSchema,
  RepoDigests: namesSchema,
  Architecture: z.string().default(''),
  Size: z.number(),
  Created: z.string(),
  Metadata: z.object({ LastTagTime: z.string().optional() }).nullish(),
  Config: z.object({ Labels: z.record(z.string(), z.string()).nullish() }).nullish(),
  RootFS: z.object({ Layers: z.array(z.string()).default([]) }),
});

export interface DockerImage extends Image {
  names: string[];
  labels: Record<string, string>;
}

export function readImage(inspection: unknown): DockerImage {
  const image = inspectionSchema.parse(inspection);
  const labels = image.Config?.Labels ?? {};
  const lastTagged = Date.parse(image.Metadata?.LastTagTime ?? '') || 0;
  const seal = readSeal(labels);
  return {
    id: image.Id,
    digest: image.RepoDigests[0] ?? image.Id,
    architecture: image.Architecture,
    size: image.Size,
    lastUsed: new Date(Math.max(Date.parse(image.Created), lastTagged)),
    layers: image.RootFS.Layers,
    // An image built on one of ours inherits its labels, so the top layer must match too.
    metadata: seal?.topLayer === image.RootFS.Layers.at(-1) ? seal?.metadata : undefined,
    names: image.RepoTags,
    labels,
  };
}

/** A long request answers 200 at once, and reports a failure later as an event in its stream. */
export async function followEvents(
  events: NodeJS.ReadableStream,
  onEvent?: (event: z.infer<typeof eventSchema>) => void,
): Promise<void> {
  for await (const line of createInterface({ input: events })) {
    if (!line.trim()) continue;
    const event = eventSchema.parse(JSON.parse(line));
    onEvent?.(event);
    if (event.error !== undefined) throw new ImageBuildError(event.error);
  }
}
