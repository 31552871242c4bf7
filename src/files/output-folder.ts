import { existsSync } from 'node:fs';
import { mkdir, readFile, rename, rm, writeFile } from 'node:fs/promises';
import path from 'node:path';

import { CoqtainerError } from '../model/errors.js';

const MARKER = '.coqtainer-output';

/**
 * Lets `fill` write `entries` in a temporary folder, and then moves them into `folder`. It replaces
 * only what an earlier call put there, since the folder may be a Git clone that gets published.
 */
export async function writeFolder<T>(
  folder: string,
  entries: string[],
  fill: (draft: string) => Promise<T>,
): Promise<T> {
  const marker = path.join(folder, MARKER);
  const ours = (await readFile(marker, 'utf8').catch(() => '')).split('\n').filter(Boolean);
  const taken = entries.find((name) => !ours.includes(name) && existsSync(path.join(folder, name)));
  if (taken !== undefined) {
    const message = `${path.join(folder, taken)} is there already, and coqtainer did not write it.`;
    throw new CoqtainerError('usage', message, { hint: 'Give --out a new or empty folder.' });
  }

  // The name is fixed, so that the next command removes what a killed one left behind.
  const draft = path.join(folder, '.coqtainer-draft');
  await remove(draft);
  const created = await mkdir(draft, { recursive: true });
  try {
    const result = await fill(draft).catch(async (error: unknown) => {
      await remove(created ?? draft);
      throw error;
    });
    await writeFile(marker, `${[...new Set([...ours, ...entries])].join('\n')}\n`);
    for (const name of entries) {
      await remove(path.join(folder, name));
      if (existsSync(path.join(draft, name)))
        await rename(path.join(draft, name), path.join(folder, name));
    }
    return result;
  } finally {
    await remove(draft);
  }
}

function remove(target: string): Promise<void> {
  return rm(target, { recursive: true, force: true });
}
