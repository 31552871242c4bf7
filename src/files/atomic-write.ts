import { randomUUID } from 'node:crypto';
import { existsSync } from 'node:fs';
import { link, mkdir, realpath, rename, rm, stat, writeFile } from 'node:fs/promises';
import path from 'node:path';

import { hasErrno } from '../model/errors.js';

type Content = Buffer | string | AsyncIterable<Buffer | string>;

/** Writes to a path that the user named, which may be a link, a pipe or a device. */
export async function writeOutput(file: string, content: Content): Promise<void> {
  const present = await stat(file).catch(() => undefined);
  if (present && !present.isFile()) await writeFile(file, content);
  else await writeAtomically(present ? await realpath(file) : file, content);
}

/** Puts a file in place by renaming, so that no reader ever sees a part of it. */
export function writeAtomically(file: string, content: Content): Promise<void> {
  return withDraft(file, content, (draft) => rename(draft, file));
}

/** Like `writeAtomically`, but keeps an existing file. Returns whether it wrote the file. */
export function writeOnce(file: string, content: Content): Promise<boolean> {
  return withDraft(file, content, async (draft) => {
    try {
      await link(draft, file);
    } catch (error) {
      if (hasErrno(error, 'EEXIST') || existsSync(file)) return false;
      await rename(draft, file); // Some file systems have no hard links.
    } finally {
      await rm(draft, { force: true });
    }
    return true;
  });
}

/** `place` must move or remove the draft. */
async function withDraft<T>(
  file: string,
  content: Content,
  place: (draft: string) => Promise<T>,
): Promise<T> {
  await mkdir(path.dirname(file), { recursive: true });
  const draft = path.join(path.dirname(file), `.${randomUUID()}.part`);
  try {
    await writeFile(draft, content);
    return await place(draft);
  } catch (error) {
    await rm(draft, { force: true });
    throw error;
  }
}
