import { mkdtemp, readdir, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import path from 'node:path';

import { execa } from 'execa';

import { hasEnded, PROCESS_TAG } from '../host/process-tag.js';

export interface ScratchFolder extends AsyncDisposable {
  path: string;
}

export async function createScratchFolder(): Promise<ScratchFolder> {
  await removeAbandoned();
  const folder = await mkdtemp(path.join(tmpdir(), `coqtainer-${PROCESS_TAG}-`));
  return { path: folder, [Symbol.asyncDispose]: () => remove(folder) };
}

async function remove(folder: string): Promise<void> {
  try {
    await rm(folder, { recursive: true, force: true });
  } catch {
    // A build can leave folders that are read-only, or deeper than a path can name.
    await execa('chmod', ['-R', 'u+rwX', folder], { reject: false });
    await execa('rm', ['-rf', folder]);
  }
}

/** Removes what killed commands left, which can be large clones. Other users' folders stay. */
async function removeAbandoned(): Promise<void> {
  for (const name of await readdir(tmpdir()).catch(() => [])) {
    const [, tag = ''] = /^coqtainer-([\w.]+)-\w+$/.exec(name) ?? [];
    if (hasEnded(tag)) await remove(path.join(tmpdir(), name)).catch(() => undefined);
  }
}
