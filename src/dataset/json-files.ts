import { existsSync } from 'node:fs';
import { readdir, readFile } from 'node:fs/promises';

import type { z } from 'zod';

import { writeAtomically } from '../atomic-write.js';
import { CoqtainerError, describeError, hasErrno } from '../errors.js';
import { compareText } from '../text.js';

export async function readJson<T>(file: string, schema: z.ZodType<T>): Promise<T> {
  try {
    return schema.parse(JSON.parse(await readFile(file, 'utf8')));
  } catch (error) {
    throw new CoqtainerError('bad-dataset', `${file} cannot be read: ${describeError(error)}`, {
      hint: hasErrno(error, 'EACCES')
        ? 'Make it readable.'
        : 'Remove it and run the command that made it again.',
      cause: error,
    });
  }
}

/** For what can be done without: nothing if it is absent or damaged. */
export function readJsonIfWhole<T>(file: string, schema: z.ZodType<T>): Promise<T | undefined> {
  return readJson(file, schema).catch(() => undefined);
}

export function writeJson(file: string, value: object): Promise<void> {
  return writeAtomically(file, `${JSON.stringify(value)}\n`);
}

/** Sorted, and without the drafts of files that are being written. */
export async function namesIn(folder: string): Promise<string[]> {
  const names = existsSync(folder) ? await readdir(folder) : [];
  return names.filter((name) => !name.startsWith('.')).sort(compareText);
}
