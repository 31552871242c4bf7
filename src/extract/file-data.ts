import type { ObjectStore } from '../dataset/objects.js';
import type { ReplaySummary } from '../dataset/stored.js';
import type { FileError } from '../model/records.js';
import type { Backend } from '../model/vocabulary.js';
import { describeOpaque } from '../term/opaque.js';
import type { Assembled } from './assemble.js';

/** All that a recording or a replay has found in one file. */
export interface FileData extends Assembled {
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
  { records, terms, declarations, asts, error, warnings, repeatable }: FileData,
): Promise<ExtractedFile> {
  const proofTerms = declarations?.results.map(({ term }) => term) ?? [];
  const summary = {
    objects: {
      records: await store.putJson(records),
      asts: asts.some((ast) => ast !== null) ? await store.putJson(asts) : null,
      terms: terms.length > 0 ? await store.putJson(terms) : null,
      ...(declarations && { declarations: await store.putJson(declarations.stored) }),
      ...(proofTerms.some(Boolean) && { proof_terms: await store.putJson(proofTerms) }),
    },
    backend,
    sentences: records.sentences.length,
    proofs: records.proofs.length,
    error,
    warnings: [...warnings, ...describeOpaque(terms)],
    libraries: declarations?.libraries ?? [],
  };
  return { summary, repeatable };
}
