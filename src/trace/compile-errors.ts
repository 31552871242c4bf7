/** Finds in a build's log what coqc said of each file that it rejected. */
import { readFile } from 'node:fs/promises';
import { posix } from 'node:path';
import { stripVTControlCharacters } from 'node:util';

import type { LogFile } from '../files/log-file.js';
import type { FileResult } from './outcomes.js';

export interface CompileError {
  file: string;
  /** Null for an error that is in no sentence, such as a file name that Coq refuses. */
  line: number | null;
  /** On one line. Empty if the log does not have it. */
  message: string;
}

/** A message runs up to an empty line or the build tool's next one. */
const ERROR =
  /^File "(.*)", lines? (\d+)[^\n]*\n(?:(?!File )[^\n]*\n){0,12}?Error:\s*((?:(?!\n(?:\n|File "|make(?:\[\d+\])?:|COQC |ROCQ |cd |coqc ))[^]){0,2000})/gm;

export async function readCompileErrors(
  log: LogFile,
  files: FileResult[],
): Promise<CompileError[]> {
  const rejected = files.filter(({ reason_code }) => reason_code === 'coq-error');
  if (rejected.length === 0) return [];
  return parseCompileErrors(await readFile(log.path, 'utf8').catch(() => ''), rejected);
}

/** In the order of the log, which has the first cause first. */
export function parseCompileErrors(
  log: string,
  rejected: Pick<FileResult, 'file' | 'call'>[],
): CompileError[] {
  const errors = new Map<string, CompileError>();
  for (const [, shown = '', line, message = ''] of stripVTControlCharacters(log).matchAll(ERROR)) {
    const matching = rejected.filter(({ call }) =>
      call?.path.endsWith(`/${posix.normalize(shown)}`),
    );
    // Files in two folders may be shown under one name.
    const { file } = matching.find((each) => !errors.has(each.file)) ?? matching[0] ?? {};
    if (file)
      errors.set(file, { file, line: Number(line), message: message.replace(/\s+/g, ' ').trim() });
  }
  const unplaced = rejected.filter(({ file }) => !errors.has(file));
  return [...errors.values(), ...unplaced.map(({ file }) => ({ file, line: null, message: '' }))];
}
