/** Sorts the recorder's lines by compiler call, and stores each call's records as soon as it ends. */
import { posix } from 'node:path';

import { ProverDeath } from '../coq/prover.js';
import type { ObjectStore } from '../dataset/objects.js';
import { describeLimit, getLimit } from '../host/limits.js';
import { callOf, type Line, parseLine } from '../recorder/lines.js';
import { sha256 } from '../text/hash.js';
import { linesOf } from '../text/lines.js';
import { type ExtractedFile, type FileData, storeFileData } from './file-data.js';
import { type Original, Recording } from './recording.js';

export interface RecordedCall {
  path: string;
  /** The hash of the text that was compiled. */
  text: string;
  /** Undefined until the compiler has ended. A death is why the recorder gave nothing. */
  result?: ExtractedFile | ProverDeath;
}

export interface RecordingOptions {
  store: ObjectStore;
  sentenceTimeout: number;
  /** Hears of each call as it starts. It returns undefined if the call is not wanted. */
  onStart: (call: RecordedCall, compiled: Buffer) => Original | undefined;
}

/** The container may be hostile, so there are bounds on the recordings that are open, and on each. */
const MOST_OPEN = 1024;
const REPLIES_PER_RECORDING = 8;

export async function readRecordings(
  output: AsyncIterable<Buffer>,
  { store, sentenceTimeout, onStart }: RecordingOptions,
): Promise<void> {
  const open = new Map<
    number | undefined,
    { call: RecordedCall; recording: Recording; bytes: number }
  >();
  const end = (id: number | undefined, result: RecordedCall['result']) => {
    const ended = open.get(id);
    if (ended) ended.call.result = result;
    open.delete(id);
  };

  const accept = (id: number, line: Line): FileData | undefined => {
    if (line.type === 'failure') throw new ProverDeath('crash', `failed (${line.message})`);
    if (line.type === 'exit') return open.get(id)?.recording.finish(line.code);
    if (line.type !== 'start') return void open.get(id)?.recording.add(line);
    const call = { path: posix.normalize(line.path), text: sha256(line.source) };
    const original = onStart(call, line.source);
    if (open.size >= MOST_OPEN) end(open.keys().next().value, undefined);
    if (original)
      open.set(id, { call, recording: new Recording(original, sentenceTimeout), bytes: 0 });
    return undefined;
  };

  const longest = getLimit('reply');
  const tooLong = new ProverDeath(
    'reply-too-large',
    `sent too much for the limit of ${describeLimit('reply')}`,
  );
  for await (const lines of linesOf(output, longest, (start) => end(callOf(start), tooLong))) {
    for (const line of lines) {
      const id = callOf(line);
      if (id === undefined || !(open.has(id) || line.includes('{"type":"start"'))) continue;
      const held = open.get(id);
      if (held && (held.bytes += line.length) > REPLIES_PER_RECORDING * longest) end(id, tooLong);
      let data: FileData | undefined;
      try {
        data = accept(id, parseLine(line));
      } catch (error) {
        end(
          id,
          error instanceof ProverDeath
            ? error
            : new ProverDeath('killed', 'sent a line that could not be read'),
        );
      }
      if (data) end(id, await storeFileData(store, 'recorder', data));
    }
  }
}
