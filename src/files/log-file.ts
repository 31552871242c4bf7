import { appendFileSync, mkdirSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { stripVTControlCharacters } from 'node:util';

import { lastLines } from '../text/wording.js';

const TAIL_BYTES = 32 * 1024;

/** A log that is truncated only at the first write, so that a skipped step keeps its old log. */
export class LogFile {
  private started = false;
  private recent = Buffer.alloc(0);

  constructor(readonly path: string) {}

  write(output: Buffer | string): void {
    if (!this.started) {
      mkdirSync(path.dirname(this.path), { recursive: true });
      writeFileSync(this.path, '');
      this.started = true;
    }
    appendFileSync(this.path, output);
    this.recent = Buffer.concat([this.recent, Buffer.from(output)]).subarray(-TAIL_BYTES);
  }

  tail(lines = 8): string {
    return lastLines(stripVTControlCharacters(this.recent.toString()), lines);
  }
}
