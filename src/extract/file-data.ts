import type { ObjectStore } from '../dataset/objects.js';
import type { FileRecords, ReplaySummary } from '../dataset/stored.js';
import type { FileError } from '../model/records.js';
import type { Backend } from '../model/vocabulary.js';
import { describeOpaque } from '../term/opaque.js';
import type { TermTable } from '../term/table.js';

/** All that a recording or a replay has found in one file. */
export interface FileData {
  records: FileRecords;
  terms: TermTable;
  /** One for each sentence. */
  asts: (string | null)[];
  /** Why it ended before the file did. */
  error: FileError | null;
  warnings: string[];
  /** Whether it would be the same under other limits, and so may be cached. */
  repeatable: boolean;
}

export interface ExtractedFile extends Pick<FileData, 'repeatable'> {
  summary: ReplaySummary;
}

export async function storeFileData(
  store: ObjectStore,
  backend: Backend,
  { records, terms, asts, error, warnings, repeatable }: FileData,
): Promise<ExtractedFile> {
  const summary = {
    objects: {
      records: await store.putJson(records),
      asts: asts.some((ast) => ast !== null) ? await store.putJson(asts) : null,
      terms: terms.length > 0 ? await store.putJson(terms) : null,
    },
    backend,
    sentences: records.sentences.length,
    proofs: records.proofs.length,
    error,
    warnings: [...warnings, ...describeOpaque(terms)],
  };
  return { summary, repeatable };
}
