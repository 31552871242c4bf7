/**
 * `checks/NAME.json` holds the result of the last check. It lets later commands skip work, and
 * lists the files for a split.
 */
import { readFile } from 'node:fs/promises';
import path from 'node:path';

import { z } from 'zod';

import type { Dataset } from '../../dataset/dataset.js';
import { runIdSchema } from '../../dataset/fields.js';
import { fileRecordsSchema, type StoredFile, type StoredRun } from '../../dataset/stored.js';
import { writeAtomically } from '../../files/atomic-write.js';
import { isCompiled } from '../../model/file-outcome.js';
import { SourceText } from '../../model/source-text.js';
import { resolveRequire } from '../../project/libraries.js';
import type { Manifest } from '../../project/manifest/manifest.js';
import { scanRequires } from '../../project/requires.js';
import { compareText } from '../../text/compare.js';
import { decode, decodeTextFile } from '../../text/encoding.js';
import { hashInputs } from '../../text/hash.js';
import { statementKey } from './statement-key.js';

const FORMAT = 1;

const checkedFileSchema = z.object({
  file: z.string(),
  ok: z.boolean(),
  library: z.string().nullable(),
  dependencies: z.array(z.string()),
  /** What it requires from outside the project, as `From` and name. */
  requires: z.array(z.tuple([z.string().nullable(), z.string()])),
  /** Each proof's name and a hash of its statement. */
  statements: z.array(z.tuple([z.string(), z.string()])),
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

/** Fields that no build reads. */
const IRRELEVANT =
  /^(synopsis|description|maintainer|authors?|license|homepage|doc|tags|bug-reports|dev-repo|x-(split|split-by|proverbot|clean|inferred))$/;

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

export function settingsHash(manifest: Manifest): string {
  const fields = Object.entries(manifest.fieldsAt()).filter(([field]) => !IRRELEVANT.test(field));
  return hashInputs(fields.sort(([a], [b]) => compareText(a, b)));
}

/** Equal for two runs that hold the same files, built in the same way. */
export function fingerprintOf({ run: { image, environment }, files }: StoredRun): string {
  const statuses = files.map(({ file, status }) => [file, status]);
  return hashInputs([image, environment.source, environment.build.script, statuses]);
}

export async function summarizeRun(
  dataset: Dataset,
  stored: StoredRun,
): Promise<Pick<CheckRecord, 'run' | 'files'>> {
  const { project, commit, coq, proofs } = stored.run;
  const compiled = stored.files.filter(({ library }) => library !== null);
  const own = compiled.map(({ file, library }) => ({ file, name: library ?? '', implicit: true }));
  const files: CheckedFile[] = [];
  let tactics = 0;
  for (const each of compiled) {
    const { file, status, library, dependencies } = each;
    const { requires, statements, steps } = await readFileFacts(dataset, each);
    const foreign = requires.filter((require) => !resolveRequire(require, own));
    const pairs = foreign.map(({ from, name }): [string | null, string] => [from ?? null, name]);
    files.push({
      file,
      ok: isCompiled({ status }),
      library,
      dependencies,
      requires: pairs,
      statements,
    });
    tactics += steps;
  }
  const fingerprint = fingerprintOf(stored);
  return { run: { project, commit, coq, fingerprint, proofs, tactics }, files };
}

async function readFileFacts({ objects: store }: Dataset, { objects }: StoredFile) {
  const bytes = objects.source ? await store.get(objects.source) : Buffer.alloc(0);
  const source = new SourceText(bytes);
  const { proofs = [], sentences = [] } = objects.records
    ? await store.getJson(objects.records, fileRecordsSchema)
    : {};
  const statements = proofs.flatMap(({ name, statement }): [string, string][] => {
    const span = sentences[statement];
    const key = span && statementKey(source.textOf(span));
    return key ? [[name, key]] : [];
  });
  const steps = proofs.reduce((sum, proof) => sum + proof.steps.length, 0);
  return { requires: scanRequires(decode(bytes)), statements, steps };
}

function recordFile({ file, name }: Manifest): string {
  return path.join(path.dirname(file), 'checks', `${name}.json`);
}
