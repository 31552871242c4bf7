/** What a check's record says of the run that it made. */
import type { Dataset } from '../../dataset/dataset.js';
import { itemOf } from '../../dataset/item-of.js';
import type { CheckedFile, CheckRecord } from '../../dataset/split/check-record.js';
import { statementKeysOf } from '../../dataset/split/statement-key.js';
import { fileRecordsSchema, type StoredFile, type StoredRun } from '../../dataset/stored.js';
import { isCompiled } from '../../model/file-outcome.js';
import { SourceText } from '../../model/source-text.js';
import { resolveRequire } from '../../project/libraries.js';
import { scanRequires } from '../../project/requires.js';
import { decode } from '../../text/encoding.js';
import { hashInputs } from '../../text/hash.js';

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
  const statements = proofs
    .map(({ name, statement, key }): [string, ...string[]] => [
      name,
      ...statementKeysOf(source.textOf(itemOf(sentences, statement)), key),
    ])
    .filter(({ length }) => length > 1);
  const steps = proofs.reduce((sum, proof) => sum + proof.steps.length, 0);
  return { requires: scanRequires(decode(bytes)), statements, steps };
}
