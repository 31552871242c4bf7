/** What an image of ours says about itself. It travels with the image through save and push. */

import { z } from 'zod';

import type { Image, ImageBuilder, Runtime } from '../runtime/runtime.js';
import { contentsSchema } from './contents.js';

const metadataSchema = z.object({
  name: z.string().regex(/^coqtainer\/[a-z]+:[\w.-]+$/),
  /** The name of the layer under it, whichever image it was really built on. */
  parent: z.string(),
  /** The Debian packages that its project asked for. */
  requested: z.array(z.string()),
  contents: contentsSchema,
});
export type ImageMetadata = z.infer<typeof metadataSchema>;

export type OwnImage = Image & ImageMetadata;

/** Undefined for an image that coqtainer did not build. */
export function asOwnImage(image: Image | undefined): OwnImage | undefined {
  const { data } = metadataSchema.safeParse(image?.metadata);
  return image && data && { ...image, ...data };
}

export async function findOwnImage(
  { images }: Runtime,
  name: string,
): Promise<OwnImage | undefined> {
  return asOwnImage(await images.find(name));
}

/** Names a draft, which until now no request could find. */
export async function publishImage(
  builder: ImageBuilder,
  draft: string,
  metadata: ImageMetadata,
): Promise<OwnImage> {
  return { ...(await builder.publish(draft, metadata.name, metadata)), ...metadata };
}
