/** A record of an environment, from which it can be rebuilt exactly. */
import { readFile } from 'node:fs/promises';

import { z } from 'zod';

import { CoqtainerError, describeError } from '../model/errors.js';
import { buildPlanSchema } from '../project/build-systems/build-system.js';
import { decodeTextFile } from '../text/encoding.js';
import { parseJson } from '../text/parse-json.js';
import { blueprintSchema, imageNameSchema } from './blueprint.js';
import { contentsSchema } from './contents.js';

export const LOCK_FILE = 'coqtainer.lock.json';
export const LOCK_FORMAT = 1;
const DIFFERENCES_SHOWN = 12;

const lockSchema = z.strictObject({
  format: z.literal(LOCK_FORMAT),
  image: imageNameSchema,
  source: z.strictObject({ commit: z.string().nullable(), digest: z.string() }),
  build: buildPlanSchema,
  blueprint: blueprintSchema,
  contents: contentsSchema,
  switch_export: z.string().nullable(),
  /** The warnings from choosing these packages. A run with the lock gives them again. */
  warnings: z.array(z.string()).optional(),
});
export type Lock = z.infer<typeof lockSchema>;

export function printLock(lock: Lock): string {
  return `${JSON.stringify(lock, null, 2)}\n`;
}

export async function readLock(file: string): Promise<Lock> {
  let json: unknown;
  try {
    json = parseJson(decodeTextFile(await readFile(file)));
    return lockSchema.parse(json);
  } catch (error) {
    const isNewer = z.object({ format: z.int().gt(LOCK_FORMAT) }).safeParse(json).success;
    const cause = isNewer ? 'a newer coqtainer wrote it' : describeError(error);
    throw new CoqtainerError('bad-lock', `The lock ${file} cannot be read: ${cause}.`, {
      hint: isNewer
        ? 'Upgrade coqtainer.'
        : "Give a file from a dataset's locks folder, or one that `coqtainer image build --out` wrote.",
      cause: error,
    });
  }
}

export function lockMismatch(found: string[], hint: string): CoqtainerError {
  const more =
    found.length > DIFFERENCES_SHOWN ? `; and ${found.length - DIFFERENCES_SHOWN} more` : '';
  const message = `The locked environment cannot be had. ${found.slice(0, DIFFERENCES_SHOWN).join('; ')}${more}.`;
  return new CoqtainerError('lock-mismatch', message, { hint });
}
