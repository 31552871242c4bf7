import { createReadStream } from 'node:fs';
import { stat } from 'node:fs/promises';

import { CoqtainerError } from '../model/errors.js';

export interface Input extends Disposable {
  chunks: AsyncIterable<Buffer>;
}

/** A file, or stdin for `-`. Disposing of it ends a read that is waiting, so that the process can exit. */
export async function openInput(file: string, usage: string): Promise<Input> {
  if (file !== '-' && (await stat(file)).isDirectory()) {
    throw new CoqtainerError('usage', `${file} is a folder, not a file of JSON lines.`, {
      hint: `The usage is \`${usage}\`.`,
    });
  }
  const stream = file === '-' ? process.stdin : createReadStream(file);
  return { chunks: stream, [Symbol.dispose]: () => void stream.destroy() };
}
