import { readFileSync } from 'node:fs';
import { homedir } from 'node:os';
import path from 'node:path';
import { fileURLToPath } from 'node:url';

import { z } from 'zod';

import { sha256 } from '../text/hash.js';

/** The file that marks a folder as a dataset and gives its format. */
export const DATASET_MARKER = 'coqtainer-dataset.json';
export const DATASET_ENTRIES = [
  DATASET_MARKER,
  ...'activity cache history locks logs objects origins repairs runs'.split(' '),
];

/** A file that ships with the package, such as `images/debian-8.20.json`. */
export function shippedPath(...parts: string[]): string {
  return path.join(fileURLToPath(new URL('../..', import.meta.url)), ...parts);
}

export function packageVersion(): string {
  const manifest: unknown = JSON.parse(readFileSync(shippedPath('package.json'), 'utf8'));
  return z.object({ version: z.string() }).parse(manifest).version;
}

/** For the logs of a command that has no dataset. */
export function logFolderFor(origin: string): string {
  return statePath('logs', sha256(origin).slice(0, 12));
}

/** A place in the user's state folder, which outlives any checkout or dataset. */
export function statePath(...parts: string[]): string {
  const { COQTAINER_HOME, XDG_DATA_HOME } = process.env;
  const dataHome = XDG_DATA_HOME || path.join(homedir(), '.local', 'share');
  return path.resolve(COQTAINER_HOME || path.join(dataHome, 'coqtainer'), ...parts);
}
