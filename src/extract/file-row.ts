import type { Dataset } from '../dataset/dataset.js';
import { NO_OBJECTS, type ReplaySummary, type StoredFile } from '../dataset/stored.js';
import { isCompiled, outcomeFor } from '../model/file-outcome.js';
import { errorWithoutLocation } from '../model/records.js';
import { encodingOf } from '../text/encoding.js';
import { relativeToProject } from '../trace/compiler-calls.js';
import type { FileResult } from '../trace/outcomes.js';

const EDITED_WARNING = 'The build edited this file; its rows are of the edited text';

export interface FileTexts {
  /** As the build left it, which is what Coq read. */
  built?: Buffer;
  /** As the source has it. */
  original?: Buffer;
}

/** Stores a file's text and makes its row from what the build and the replay found. */
export async function storeFile(
  dataset: Dataset,
  file: FileResult,
  { built, original }: FileTexts,
  replay?: ReplaySummary,
): Promise<StoredFile> {
  const text = built ?? original;
  const edited = built !== undefined && original !== undefined && !built.equals(original);
  const { status, reason, reason_code } =
    isCompiled(file) && replay?.error ? outcomeFor('replay-failed') : file;
  const isFailure = status === 'failed' || status === 'blocked';
  const firstAdmitted = status === 'partial' ? file.call?.admitted?.[0]?.error : undefined;
  return {
    file: file.file,
    status,
    reason,
    reason_code,
    error: isFailure ? (replay?.error ?? errorWithoutLocation(reason)) : (firstAdmitted ?? null),
    warnings: [...(edited ? [EDITED_WARNING] : []), ...(replay?.warnings ?? [])],
    library: file.call && file.library,
    backend: replay?.backend ?? null,
    generated: built !== undefined && original === undefined,
    edited,
    encoding: text ? encodingOf(text) : null,
    cwd: file.call && relativeToProject(file.call.cwd),
    args: file.call?.args ?? null,
    dependencies: file.dependencies,
    sentences: replay?.sentences ?? 0,
    proofs: replay?.proofs ?? 0,
    objects: {
      source: text ? await dataset.objects.put(text) : null,
      ...(replay?.objects ?? NO_OBJECTS),
    },
  };
}
