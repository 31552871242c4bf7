import { existsSync } from 'node:fs';
import { readdir, readFile } from 'node:fs/promises';

import type { z } from 'zod';

import { writeAtomically } from '../files/atomic-write.js';
import { CoqtainerError, describeError, hasErrno } from '../model/errors.js';
import { compareText } from '../text/compare.js';
import { sha256 } from '../text/hash.js';

/** The file's last field, which holds the hash of the JSON text without that field. */
const CHECKSUM = /,"checksum":"([0-9a-f]{64})"\}\n$/;
const CHECKSUM_LENGTH = ',"checksum":""}\n'.length + 64;

export function withChecksum(value: object): string {
  const json = JSON.stringify(value);
  return `${json.slice(0, -1)},"checksum":"${sha256(json)}"}\n`;
}

function parseChecked(text: string): unknown {
  const checksum = CHECKSUM.exec(text.slice(-CHECKSUM_LENGTH))?.[1];
  if (checksum && checksum !== sha256(`${text.slice(0, -CHECKSUM_LENGTH)}}`))
    throw new Error('it does not match its hash');
  return JSON.parse(text);
}

export async function readJson<T>(file: string, schema: z.ZodType<T>): Promise<T> {
  try {
    return schema.parse(parseChecked(await readFile(file, 'utf8')));
  } catch (error) {
    throw new CoqtainerError('bad-dataset', `${file} cannot be read: ${describeError(error)}`, {
      hint: hasErrno(error, 'EACCES')
        ? 'Make it readable.'
        : 'Run the command that made it again; `coqtainer verify` lists all such files.',
      cause: error,
    });
  }
}

/** For optional data: undefined if the file is missing or damaged. */
export function readJsonIfIntact<T>(file: string, schema: z.ZodType<T>): Promise<T | undefined> {
  return readJson(file, schema).catch(() => undefined);
}

export function writeJson(file: string, value: object): Promise<void> {
  return writeAtomically(file, withChecksum(value));
}

/** The sorted names in a folder, without dotfiles such as the temporary files of atomic writes. */
export async function namesIn(folder: string): Promise<string[]> {
  const names = existsSync(folder) ? await readdir(folder) : [];
  return names.filter((name) => !name.startsWith('.')).sort(compareText);
}
