/**
 * A benchmark's `checks/NAME.json` holds the result of the last check. It lets later commands skip
 * work, and lists the files and statements for a split.
 */
import { readFile } from 'node:fs/promises';
import path from 'node:path';

import { z } from 'zod';

import { writeAtomically } from '../../files/atomic-write.js';
import type { Manifest } from '../../project/manifest/manifest.js';
import { settingsHash } from '../../project/manifest/settings-hash.js';
import { decodeTextFile } from '../../text/encoding.js';
import { runIdSchema } from '../fields.js';

const FORMAT = 1;

const checkedFileSchema = z.object({
  file: z.string(),
  ok: z.boolean(),
  library: z.string().nullable(),
  dependencies: z.array(z.string()),
  /** What it requires from outside the project, as `From` and name. */
  requires: z.array(z.tuple([z.string().nullable(), z.string()])),
  /** Each proof's name and the hashes of its statement, as text and as a kernel term. */
  statements: z.array(z.tuple([z.string()], z.string())),
});
export type CheckedFile = z.infer<typeof checkedFileSchema>;

const recordSchema = z.object({
  format: z.literal(FORMAT),
  /** A hash of the manifest that was checked. */
  settings: z.string(),
  status: z.enum(['ok', 'partial', 'failed']),
  error: z.string().nullable(),
  /** Null if no extraction was made. */
  run: runIdSchema
    .extend({ fingerprint: z.string(), proofs: z.int(), tactics: z.int() })
    .nullable(),
  files: z.array(checkedFileSchema),
});
export type CheckRecord = z.infer<typeof recordSchema>;

/** Returns undefined if the record is missing, unreadable or older than the manifest's settings. */
export async function readRecord(manifest: Manifest): Promise<CheckRecord | undefined> {
  const record = await readFile(recordFile(manifest))
    .then((bytes) => recordSchema.parse(JSON.parse(decodeTextFile(bytes))))
    .catch(() => undefined);
  return record?.settings === settingsHash(manifest) ? record : undefined;
}

export async function writeRecord(
  manifest: Manifest,
  found: Omit<CheckRecord, 'format' | 'settings'>,
): Promise<CheckRecord> {
  const record = { format: FORMAT, settings: settingsHash(manifest), ...found } as const;
  await writeAtomically(recordFile(manifest), `${JSON.stringify(record)}\n`);
  return record;
}

function recordFile({ file, name }: Manifest): string {
  return path.join(path.dirname(file), 'checks', `${name}.json`);
}
