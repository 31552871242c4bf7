import { randomUUID } from 'node:crypto';
import { mkdir, realpath, rename, rm, stat, writeFile } from 'node:fs/promises';
import path from 'node:path';

type Content = Buffer | string | AsyncIterable<Buffer | string>;

/** Writes to a path that the user named, which may be a link, a pipe or a device. */
export async function writeOutput(file: string, content: Content): Promise<void> {
  const present = await stat(file).catch(() => undefined);
  if (present && !present.isFile()) await writeFile(file, content);
  else await writeAtomically(present ? await realpath(file) : file, content);
}

/** Puts a file in place by renaming, so that no reader ever sees a part of it. */
export async function writeAtomically(file: string, content: Content): Promise<void> {
  await mkdir(path.dirname(file), { recursive: true });
  const draft = path.join(path.dirname(file), `.${randomUUID()}.part`);
  try {
    await writeFile(draft, content);
    await rename(draft, file);
  } finally {
    await rm(draft, { force: true });
  }
}
