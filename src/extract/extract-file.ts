/** Gets the records of one file that the build has not recorded, and stores them. */
import type { Installation } from '../coq/installation.js';
import { describeProverError, ProverDeath } from '../coq/prover.js';
import { backendFor, chooseProver, startProver } from '../coq/start-prover.js';
import type { Dataset } from '../dataset/dataset.js';
import { isRepeatable } from '../model/fault.js';
import { SourceText } from '../model/source-text.js';
import type { Backend } from '../model/vocabulary.js';
import { commandToRecord, END_OF_RECORDING, type RecorderSettings } from '../recorder/commands.js';
import { KILLED } from '../runtime/sandbox.js';
import type { BuiltProject } from '../trace/built-project.js';
import { type CompilerCall, ranToItsEnd } from '../trace/compiler-calls.js';
import { parseGlob } from '../trace/glob.js';
import { recheck } from '../trace/recheck.js';
import { assembleRecords } from './assemble.js';
import { rejectionIn, whyRejected } from './compiler-error.js';
import { type ExtractedFile, storeFileData } from './file-data.js';
import { Names } from './names.js';
import { readRecordings, type RecordedCall } from './read-recordings.js';
import { replayFile } from './replay.js';

export interface Extraction extends RecorderSettings {
  built: BuiltProject;
  installation: Installation;
  /** The backend to use, unless a file's flags rule it out. */
  backend: Backend;
  dataset: Dataset;
}

export interface FileToExtract {
  call: CompilerCall;
  library: string;
  source: Buffer;
  /** The glob file that the build left. */
  glob: Buffer | undefined;
  /** Why the recorder gave nothing during the build, if it tried. */
  death: ProverDeath | undefined;
  /** After this, no prover is started. */
  stop: AbortSignal;
}

export function isRecordable({ backend }: Extraction, call: CompilerCall): boolean {
  // A compiler that hung or ran out of memory would only do so again.
  return backend === 'recorder' && ranToItsEnd(call) && !call.skipsLauncher;
}

export async function extractFile(
  extraction: Extraction,
  file: FileToExtract,
): Promise<ExtractedFile> {
  const recorded = isRecordable(extraction, file.call)
    ? (file.death ?? (await recordAgain(extraction, file)))
    : undefined;
  return recorded && !(recorded instanceof ProverDeath)
    ? recorded
    : replay(extraction, file, recorded);
}

/** Undefined if the compiler stops before it reads the file, as it does for a bad flag. */
async function recordAgain(
  extraction: Extraction,
  { call, source }: FileToExtract,
): Promise<RecordedCall['result']> {
  const { built, installation, dataset } = extraction;
  const limits = { series: installation.series, timeout: built.limits.fileTimeout };
  const compiler = await built.sandbox.spawn(commandToRecord(call, extraction, limits));
  compiler.stdin.end();
  let recorded: RecordedCall | undefined;
  let tail = '';
  const output = async function* () {
    for await (const chunk of compiler.stdout) {
      tail = (tail + chunk.subarray(-END_OF_RECORDING.length).toString('latin1')).slice(
        -END_OF_RECORDING.length,
      );
      yield chunk;
    }
  };
  await readRecordings(output(), {
    store: dataset.objects,
    settings: extraction,
    onStart: (started) => {
      if (recorded) return undefined;
      recorded = started;
      return { bytes: source, admissions: call.admitted ?? [] };
    },
  });
  const wasKilled = (await compiler.exit()).stderrTail.includes(`coqc: ${KILLED}`);

  if (!recorded && tail === END_OF_RECORDING) return undefined;
  const why = wasKilled ? 'was killed, or ran out of time (--file-timeout)' : 'lost its connection';
  const { result = new ProverDeath('killed', why) } = recorded ?? {};
  if (result instanceof ProverDeath) return result;
  const agrees = (result.summary.error === null) === (call.outcome === 'compiled');
  return agrees ? result : new ProverDeath('crash', 'did not end as the compiler did');
}

/** `death` is why the recorder could not take the file. */
async function replay(
  {
    built,
    installation,
    backend: usual,
    dataset,
    detail,
    sentenceTimeout,
    splitTactics,
  }: Extraction,
  { call, library, source: bytes, glob: builtGlob, stop }: FileToExtract,
  death: ProverDeath | undefined,
): Promise<ExtractedFile> {
  const source = new SourceText(bytes);
  const hasFailed = call.outcome === 'failed';
  let glob = builtGlob && parseGlob(builtGlob, bytes, call.admitted);
  const rechecked =
    ranToItsEnd(call) && (!glob || hasFailed)
      ? await recheck(built, call, installation.series)
      : undefined;
  glob ??= rechecked?.glob && parseGlob(rechecked.glob, bytes, call.admitted);
  const names = glob && new Names(glob, source);
  const rejection =
    hasFailed && rechecked ? rejectionIn(rechecked, source, call.admitted) : undefined;

  const { backend, obstacle } = backendFor(call, chooseProver(installation, usual), installation);
  const isFull = detail === 'full';
  const options = {
    installation,
    library: glob?.library ?? library,
    asts: isFull,
    timeout: sentenceTimeout,
    bufferOutput: true,
  };
  const replayed = await replayFile({
    source,
    compiled: call.outcome === 'compiled',
    rejectedAt: rejection?.offset,
    admissions: call.admitted,
    terms: isFull,
    declarations: installation.hasProbe,
    startProver: () => {
      stop.throwIfAborted();
      return startProver(backend, built.sandbox, call, options);
    },
    namesToLocate: (sentence) => names?.toLocate(sentence) ?? [],
  });

  const { sentences } = replayed;
  const lacksTrees = isFull && backend === 'coqidetop' && usual !== 'coqidetop';
  const whyNoTrees = obstacle ? `sertop cannot take ${obstacle}` : 'coqidetop replayed it';
  return storeFileData(dataset.objects, backend, {
    ...assembleRecords(source, sentences, {
      names,
      admissions: call.admitted,
      hasDeclarations: installation.hasProbe,
      hasSubsteps: splitTactics,
    }),
    asts: sentences.map(({ syntax }) => syntax?.ast ?? null),
    error: hasFailed ? whyRejected(source, replayed.error, rejection?.error) : replayed.error,
    warnings: [
      ...(death ? [`Replayed, because ${describeProverError(death, 'the recorder')}`] : []),
      ...(lacksTrees && sentences.length > 0
        ? [`No syntax trees${installation.hasProbe ? '' : ' or terms'}, because ${whyNoTrees}`]
        : []),
      ...(splitTactics && sentences.length > 0
        ? ['No tactic is split, because only the recorder can do that']
        : []),
      ...replayed.warnings,
      ...(!names && sentences.length > 0 ? ['No references, because coqc left no glob'] : []),
    ],
    repeatable:
      replayed.repeatable &&
      ranToItsEnd(call) &&
      [rechecked?.fault, death?.fault].every(isRepeatable),
  });
}
