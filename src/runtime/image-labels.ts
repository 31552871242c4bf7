/** The labels that make an image ours, in every format. Released labels must not change. */
import { z } from 'zod';

export const NAME_LABEL = 'coqtainer.name';
export const METADATA_LABEL = 'coqtainer.seal';

const sealSchema = z.looseObject({ topLayer: z.string() });

/** The metadata that `publish` stored, and the layer that was then on top. */
export function readSeal(
  labels: Record<string, string>,
): { topLayer: string; metadata: object } | undefined {
  try {
    const { topLayer, ...metadata } = sealSchema.parse(JSON.parse(labels[METADATA_LABEL] ?? ''));
    return { topLayer, metadata };
  } catch {
    return undefined;
  }
}
