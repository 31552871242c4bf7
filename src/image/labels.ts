/** How an image says that it is ours and what it holds. Labels travel with it through save and push. */
import { z } from 'zod';

import type { Engine } from '../engine/engine.js';
import { buildImage, type EngineImage, inspectImage, tagImage } from '../engine/images.js';
import { textMember } from '../engine/transfer.js';
import { contentsSchema } from './contents.js';

export const NAME_LABEL = 'coqtainer.name';
const SEAL_LABEL = 'coqtainer.seal';

const sealSchema = z.object({
  name: z.string().regex(/^coqtainer\/[a-z]+:[\w.-]+$/),
  /** The name of the layer under it, whichever image it was really built on. */
  parent: z.string(),
  /** The Debian packages that its project asked for. */
  requested: z.array(z.string()),
  contents: contentsSchema,
  /** An image built from ours inherits its labels, but has another top layer. */
  topLayer: z.string(),
});
type Seal = z.infer<typeof sealSchema>;

export type SealedImage = EngineImage & Seal;

export function unseal(image: EngineImage | undefined): SealedImage | undefined {
  const label = image?.labels[SEAL_LABEL];
  if (!image || label === undefined) return undefined;
  try {
    const seal = sealSchema.parse(JSON.parse(label));
    return seal.topLayer === image.layers.at(-1) ? { ...image, ...seal } : undefined;
  } catch {
    return undefined;
  }
}

export async function findImage(engine: Engine, name: string): Promise<SealedImage | undefined> {
  return unseal(await inspectImage(engine, name));
}

/** Names an image, which until now no request could find. */
export async function seal(
  engine: Engine,
  id: string,
  facts: Omit<Seal, 'topLayer'>,
): Promise<SealedImage> {
  const topLayer = (await inspectImage(engine, id))?.layers.at(-1);
  const sealed = await buildImage(engine, {
    context: [textMember('Dockerfile', `FROM ${id}\n`)],
    labels: { [NAME_LABEL]: facts.name, [SEAL_LABEL]: JSON.stringify({ ...facts, topLayer }) },
  });
  await tagImage(engine, sealed, facts.name);
  const image = await findImage(engine, facts.name);
  if (!image) throw new Error(`the image ${facts.name} did not keep its labels`);
  return image;
}
