/** Gives every file of a built project its row, from the cache, the build's recording or a replay. */
import { deflateSync, inflateSync } from 'node:zlib';

import { mapLimited } from '../collections/map-limited.js';
import { ProverDeath } from '../coq/prover.js';
import {
  FORMAT,
  NO_OBJECTS,
  type ReplaySummary,
  replaySummarySchema,
  type StoredFile,
  type StoredLibrary,
} from '../dataset/stored.js';
import { CoqtainerError, isSystemError, messageOf } from '../model/errors.js';
import { outcomeFor, wasCalled } from '../model/file-outcome.js';
import type { TaskContext } from '../model/progress.js';
import { errorWithoutLocation } from '../model/records.js';
import type { ReplaySettings } from '../options/pipeline.js';
import type { SourceTree } from '../project/tree.js';
import { copyOut } from '../runtime/transfer.js';
import { compareText } from '../text/compare.js';
import { hashInputs } from '../text/hash.js';
import type { CompilerCall } from '../trace/compiler-calls.js';
import { globPath } from '../trace/glob.js';
import { fileOutcomes, type FileResult } from '../trace/outcomes.js';
import type { BuildRecorder } from './build-recorder.js';
import { linkRun } from './declarations/link-run.js';
import { extractFile, type Extraction, isRecordable } from './extract-file.js';
import type { ExtractedFile } from './file-data.js';
import { storeFile } from './file-row.js';
import { selectorOf } from './settings.js';
import { TimeLimit } from './time-limit.js';

/** Raise this when the same file would get other records, so that the cache is not used. */
const RECORDS_REVISION = 5;
/** A small file's objects take more waiting than work, above all on a network file system. */
const FILES_AT_ONCE = 4;

export interface ExtractedFiles {
  files: StoredFile[];
  /** These two are absent if the run did not get as far as its files. */
  libraries?: StoredLibrary[];
  warnings?: string[];
  replayed: number;
  reused: number;
  /** Whether a limit or a fault may have cost something that another run would get. */
  limited: boolean;
}

interface PendingFile {
  file: FileResult;
  call: CompilerCall;
  source: Buffer;
  /** Why the recorder gave nothing during the build, if it tried. */
  death?: ProverDeath;
}

export async function extractFiles(
  extraction: Extraction,
  recorder: BuildRecorder | undefined,
  tree: SourceTree,
  selection: ReplaySettings,
  task: TaskContext,
): Promise<ExtractedFiles> {
  const { built, backend, dataset, detail, splitTactics } = extraction;
  const isSelected = selectorOf(selection);
  if (
    selection.files &&
    !selection.mayMatchNothing &&
    !built.files.some(({ file }) => isSelected(file))
  ) {
    throw new CoqtainerError('usage', `No .v file matches --files ${selection.files.join(' ')}.`, {
      hint: "A glob starts at the project's root, as 'theories/**/*.v' does.",
    });
  }
  const files = fileOutcomes(built).map((file): FileResult =>
    isSelected(file.file) || file.status === 'not-built'
      ? file
      : { ...file, ...outcomeFor('not-selected') },
  );

  const sources = new Map<string | null, Buffer>();
  for await (const { path, content } of copyOut(
    built.sandbox,
    files.flatMap(({ path }) => path ?? []),
  )) {
    sources.set(path, content);
  }

  const { name, contents } = built.image;
  const environment = hashInputs([
    FORMAT,
    RECORDS_REVISION,
    backend,
    detail,
    splitTactics,
    name,
    contents.debian,
    contents.opam,
  ]);
  const keyOf = ({ fingerprint }: FileResult) => hashInputs([environment, fingerprint]);
  const unrepeatable = new Set<FileResult>();
  const summaries = new Map<FileResult, ReplaySummary>();
  const pending: PendingFile[] = [];
  await mapLimited(files.filter(wasCalled), FILES_AT_ONCE, async (file) => {
    const cached = await dataset.recall(keyOf(file), replaySummarySchema);
    const source = sources.get(file.path);
    if (cached) summaries.set(file, cached);
    else if (file.call && source) pending.push({ file, call: file.call, source });
  });
  const reused = summaries.size;
  const keep = async ({ file }: PendingFile, { summary, repeatable }: ExtractedFile) => {
    if (repeatable) await dataset.remember(keyOf(file), summary);
    else unrepeatable.add(file);
    summaries.set(file, summary);
  };

  const unrecorded: PendingFile[] = [];
  await mapLimited(pending, FILES_AT_ONCE, async (each) => {
    const recorded = isRecordable(extraction, each.call)
      ? await recorder?.take(built.tree, each.call, each.source, dataset.objects)
      : undefined;
    if (recorded && !(recorded instanceof ProverDeath)) await keep(each, recorded);
    else unrecorded.push({ ...each, death: recorded });
  });
  await replayAll(extraction, unrecorded, keep, selection, task);

  const { libraries, warnings, ...linked } = await linkRun(extraction, files, summaries, task);
  const limited = !built.isRepeatable || unrepeatable.size > 0 || linked.limited;
  // A file's axioms rest on other files and on libraries, so any loss among those may have changed them.
  const mayRemember = unrepeatable.size === 0 && warnings.length === 0;
  await mapLimited([...linked.summaries], FILES_AT_ONCE, async ([file, summary]) => {
    summaries.set(file, summary);
    if (mayRemember) await dataset.remember(keyOf(file), summary);
  });

  const stored = await mapLimited(files, FILES_AT_ONCE, async (file) => {
    const texts = { built: sources.get(file.path), original: await tree.read(file.file) };
    return storeFile(dataset, file, texts, summaries.get(file));
  });
  return { files: stored, libraries, warnings, replayed: pending.length, reused, limited };
}

async function replayAll(
  extraction: Extraction,
  pending: PendingFile[],
  keep: (file: PendingFile, extracted: ExtractedFile) => Promise<void>,
  { replayTimeout }: ReplaySettings,
  { onProgress, signal }: TaskContext,
): Promise<void> {
  const { built } = extraction;
  // Copied all at once to save an exec per file, and compressed since globs are much larger than sources.
  const globs = new Map<string, Buffer>();
  for await (const { path, content } of copyOut(
    built.sandbox,
    pending.map(({ call }) => globPath(call)),
  )) {
    globs.set(path, deflateSync(content, { level: 1 }));
  }

  await using timeLimit = new TimeLimit(built.sandbox, replayTimeout);
  let started = 0;
  const replay = async (each: PendingFile) => {
    const { file, call, source, death } = each;
    onProgress?.({
      type: 'activity',
      text: `Replaying ${file.file}`,
      done: ++started,
      total: pending.length,
    });
    const packed = globs.get(globPath(call));
    const glob = packed && inflateSync(packed);
    const toExtract = { call, source, glob, death, library: file.library, stop: timeLimit.signal };
    const done = timeLimit.signal.aborted
      ? undefined
      : await extractFile(extraction, toExtract).catch((error: unknown) => {
          signal?.throwIfAborted();
          return timeLimit.signal.aborted ? undefined : asFileFailure(error);
        });
    const extracted =
      done && !timeLimit.signal.aborted
        ? done
        : failedWith(`The replay ran out of its ${replayTimeout ?? 0} s (--replay-timeout).`);
    await keep(each, extracted);
  };

  // Longest first, so that no core idles at the end while one long file finishes.
  const longestFirst = pending.toSorted(
    (a, b) => b.source.length - a.source.length || compareText(a.file.file, b.file.file),
  );
  await mapLimited(longestFirst, built.limits.jobs, replay);
}

/** A bug of ours fails only this file. A failure of the runtime or the disk still ends the run. */
function asFileFailure(error: unknown): ExtractedFile {
  const isOurs =
    error instanceof Error && !(error instanceof CoqtainerError) && !isSystemError(error);
  if (!isOurs || error.name === 'AbortError') throw error;
  return failedWith(`coqtainer failed on this file: ${messageOf(error)}`);
}

function failedWith(message: string): ExtractedFile {
  const summary = {
    objects: NO_OBJECTS,
    backend: null,
    sentences: 0,
    proofs: 0,
    error: errorWithoutLocation(message),
    warnings: [],
    libraries: [],
  };
  return { summary, repeatable: false };
}
