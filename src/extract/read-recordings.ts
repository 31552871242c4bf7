/** Sorts the recorder's lines by compiler call, and stores each call's records as soon as it ends. */
import { posix } from 'node:path';

import { ProverDeath } from '../coq/prover.js';
import type { ObjectStore } from '../dataset/objects.js';
import { describeLimit, getLimit } from '../host/limits.js';
import type { RecorderSettings } from '../recorder/commands.js';
import { callOf, type LineOf, parseLine } from '../recorder/lines.js';
import { sha256 } from '../text/hash.js';
import { splitLines } from '../text/lines.js';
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
  settings: RecorderSettings;
  /** Called as each compiler call starts. It returns undefined if the call is not wanted. */
  onStart: (call: RecordedCall, compiled: Buffer) => Original | undefined;
}

interface OpenCall {
  call: RecordedCall;
  recording: Recording;
  bytes: number;
}

/** The container may be hostile, so there are bounds on the recordings that are open, and on each. */
const MOST_OPEN = 1024;
const REPLIES_PER_RECORDING = 8;

export function readRecordings(
  output: AsyncIterable<Buffer>,
  options: RecordingOptions,
): Promise<void> {
  return new RecordingReader(options).read(output);
}

class RecordingReader {
  private readonly open = new Map<number | undefined, OpenCall>();
  private readonly longest = getLimit('reply');

  constructor(private readonly options: RecordingOptions) {}

  async read(output: AsyncIterable<Buffer>): Promise<void> {
    const onTooLong = (start: Buffer) => this.end(callOf(start), sentTooMuch());
    for await (const lines of splitLines(output, this.longest, onTooLong)) {
      for (const line of lines) {
        const id = callOf(line);
        const data = id === undefined ? undefined : this.accept(id, line);
        if (data) this.end(id, await storeFileData(this.options.store, 'recorder', data));
      }
    }
  }

  /** Returns the file's data if this is the last line of a complete recording. */
  private accept(id: number, bytes: Buffer): FileData | undefined {
    const open = this.open.get(id);
    if (!open && !bytes.includes('{"type":"start"')) return undefined;
    try {
      if (open && (open.bytes += bytes.length) > REPLIES_PER_RECORDING * this.longest)
        throw sentTooMuch();
      const line = parseLine(bytes);
      if (line.type === 'exit') return open?.recording.finish(line.code);
      if (line.type === 'start') this.start(id, line);
      else open?.recording.add(line);
    } catch (error) {
      const isDeath = error instanceof ProverDeath;
      this.end(
        id,
        isDeath ? error : new ProverDeath('killed', 'sent a line that could not be read'),
      );
    }
    return undefined;
  }

  private start(id: number, { path, source }: LineOf<'start'>): void {
    const { onStart, settings } = this.options;
    const call = { path: posix.normalize(path), text: sha256(source) };
    const original = onStart(call, source);
    this.open.delete(id); // A call that was killed has left its number to this one.
    if (this.open.size >= MOST_OPEN) this.open.delete(this.open.keys().next().value);
    if (original)
      this.open.set(id, { call, recording: new Recording(original, settings), bytes: 0 });
  }

  private end(id: number | undefined, result: ExtractedFile | ProverDeath): void {
    const ended = this.open.get(id);
    if (ended) ended.call.result = result;
    this.open.delete(id);
  }
}

function sentTooMuch(): ProverDeath {
  return new ProverDeath(
    'reply-too-large',
    `sent too much for the limit of ${describeLimit('reply')}`,
  );
}
