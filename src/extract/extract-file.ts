/** Replays one file of a built project and stores its records. */
import type { Installation } from '../coq/installation.js';
import { backendFor, startProver } from '../coq/start-prover.js';
import type { Dataset } from '../dataset/dataset.js';
import type { ReplaySummary } from '../dataset/stored.js';
import { isRepeatable } from '../model/fault.js';
import { errorWithoutLocation, type FileError } from '../model/records.js';
import { SourceText } from '../model/source-text.js';
import type { Backend, Detail } from '../model/vocabulary.js';
import { describeOpaque } from '../term/opaque.js';
import { utf16Order } from '../text/encoding.js';
import type { BuiltProject } from '../trace/built-project.js';
import type { CompilerCall } from '../trace/compiler-calls.js';
import { parseGlob } from '../trace/glob.js';
import { recheck } from '../trace/recheck.js';
import { assembleRecords } from './assemble.js';
import { parseCompilerError } from './compiler-error.js';
import { Names } from './names.js';
import { replayFile } from './replay.js';

export interface Extraction {
  built: BuiltProject;
  installation: Installation;
  /** For every file whose flags it can take. */
  backend: Backend;
  dataset: Dataset;
  detail: Detail;
  /** In seconds. */
  sentenceTimeout: number;
}

export interface FileToExtract {
  call: CompilerCall;
  library: string;
  source: Buffer;
  /** As the build left it. */
  glob: Buffer | undefined;
  /** After this, no prover is started. */
  stop: AbortSignal;
}

export interface FileReplay {
  summary: ReplaySummary;
  /** Whether it would be the same under other limits, and so may be cached. */
  repeatable: boolean;
}

export async function extractFile(
  { built, installation, backend: usual, dataset, detail, sentenceTimeout }: Extraction,
  { call, library, source: bytes, glob: builtGlob, stop }: FileToExtract,
): Promise<FileReplay> {
  const source = new SourceText(bytes);
  // A compiler that hung or ran out of memory would only do so again.
  const ranToItsEnd = call.outcome === 'compiled' || call.outcome === 'failed';
  let glob = builtGlob && parseGlob(builtGlob, bytes, call.admitted);
  const rechecked =
    ranToItsEnd && (!glob || call.outcome === 'failed') ? await recheck(built, call) : undefined;
  glob ??= rechecked?.glob && parseGlob(rechecked.glob, bytes, call.admitted);
  const names = glob && new Names(glob, source);

  const { backend, obstacle } = backendFor(call, usual, installation);
  const isFull = detail === 'full';
  const options = {
    installation,
    library: glob?.library ?? library,
    asts: isFull,
    timeout: sentenceTimeout,
    bufferOutput: true,
  };
  const replay = await replayFile({
    source,
    compiled: call.outcome === 'compiled',
    admissions: call.admitted,
    terms: isFull,
    startProver: () => {
      stop.throwIfAborted();
      return startProver(backend, built.sandbox, call, options);
    },
    namesToLocate: (sentence) => names?.toLocate(sentence) ?? [],
  });

  const { records, terms } = assembleRecords(source, replay.sentences, names, call.admitted);
  const asts = replay.sentences.map(({ syntax }) => syntax?.ast ?? null);
  const lacksNames = !names && records.sentences.length > 0;
  const summary = {
    objects: {
      records: await dataset.objects.putJson(records),
      asts: asts.some((ast) => ast !== null) ? await dataset.objects.putJson(asts) : null,
      terms: terms.length > 0 ? await dataset.objects.putJson(terms) : null,
    },
    backend,
    sentences: records.sentences.length,
    proofs: records.proofs.length,
    error:
      call.outcome === 'failed'
        ? whyRejected(bytes, replay.error, rechecked?.output)
        : replay.error,
    warnings: [
      ...(obstacle && isFull
        ? [
            `No syntax trees${installation.hasProbe ? '' : ' or terms'}, because sertop cannot take ${obstacle}`,
          ]
        : []),
      ...replay.warnings,
      ...describeOpaque(terms),
      ...(lacksNames ? ['No references, because coqc left no glob'] : []),
    ],
  };
  return {
    summary,
    repeatable: replay.repeatable && ranToItsEnd && isRepeatable(rechecked?.fault),
  };
}

function whyRejected(source: Buffer, replayError: FileError | null, coqcOutput = ''): FileError {
  if (utf16Order(source)) {
    return {
      message: 'Coq cannot read UTF-16. Save the file as UTF-8.',
      line: 1,
      start: 0,
      end: 2,
    };
  }
  // Some faults are in no sentence: a proof or section left open, a bad flag, a bad file name.
  const complaint = parseCompilerError(coqcOutput);
  if (replayError && (replayError.line !== null || !complaint)) return replayError;
  return (
    complaint ??
    errorWithoutLocation('coqc failed during the build, but not when run again. See the log.')
  );
}
