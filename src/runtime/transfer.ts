/** Moves files in and out of a sandbox as tar streams, which works with an engine on any host. */
import { Readable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { pipeline } from 'node:stream/promises';

import tar from 'tar-stream';

import { getLimit, hintToRaise, type Limit, tooLarge } from '../host/limits.js';
import { BuildAborted } from '../model/errors.js';
import { KILLED, type Sandbox } from './sandbox.js';
import { wholeArchive } from './whole-archive.js';

export type ArchiveMember =
  | { type: 'file'; path: string; executable: boolean; size: number; open(): Readable }
  | { type: 'symlink'; path: string; target: string }
  | { type: 'directory'; path: string };

/** One date for every file, so that no build depends on the order in which files were saved. */
const MODIFIED = new Date('2000-01-01T00:00:00Z');

export function textMember(path: string, text: string | Buffer): ArchiveMember {
  const bytes = Buffer.from(text);
  const open = () => Readable.from([bytes]);
  return { type: 'file', path, executable: false, size: bytes.length, open };
}

export function packArchive(members: Iterable<ArchiveMember>): Readable {
  const pack = tar.pack();
  const addAll = async () => {
    for (const member of members) {
      const header = { name: member.path, type: member.type, mtime: MODIFIED, mode: 0o755 };
      if (member.type === 'file') {
        const mode = member.executable ? 0o755 : 0o644;
        await pipeline(member.open(), pack.entry({ ...header, mode, size: member.size }));
      } else {
        pack.entry(member.type === 'symlink' ? { ...header, linkname: member.target } : header);
      }
    }
    pack.finalize();
  };
  addAll().catch((error: unknown) => pack.destroy(error as Error));
  return Readable.from(pack);
}

/** With `touch`, the files are newer than all that was built before. */
export async function copyIn(
  sandbox: Sandbox,
  folder: string,
  members: Iterable<ArchiveMember>,
  { touch = false } = {},
): Promise<void> {
  const script = `mkdir -p "$1" && tar -x${touch ? 'm' : ''} -C "$1"`;
  const argv = ['sh', '-c', script, 'sh', folder];
  await sandbox.run({ argv }, packArchive(members));
}

/**
 * Yields the contents of the `paths` that exist. They stay in memory, so that a file name from a
 * container is never used as a path on the host.
 */
export async function* copyOut(
  sandbox: Sandbox,
  paths: string[],
): AsyncGenerator<{ path: string; content: Buffer }> {
  if (paths.length === 0) return;
  const flags = '--absolute-names --dereference --hard-dereference --ignore-failed-read';
  const argv = ['tar', '-c', ...flags.split(' '), '--no-recursion', '--null', '--files-from=-'];
  const child = await sandbox.spawn({ argv });
  child.stdin.end(paths.join('\0'));

  const archive = tar.extract();
  const copying = pipeline(wholeArchive(child.stdout), archive);
  // A failure here also ends the loop below, or is awaited after it.
  copying.catch(() => undefined);
  const doing = 'copying files out of a container';
  let total = 0;
  try {
    for await (const entry of archive) {
      const { name, type, size } = entry.header;
      enforceLimit(name.endsWith('.v') ? 'file' : 'reply', size, name);
      enforceLimit('source', (total += size), 'What the build has left');
      const content = await buffer(entry);
      if (type === 'file') yield { path: name, content };
    }
    await copying;
  } catch (error) {
    if (error instanceof BuildAborted) throw error;
    const exit = await child.exit();
    throw exit.code === KILLED
      ? sandbox.commandFailure(doing, exit)
      : sandbox.runtimeFailure(doing, error);
  }
  const exit = await child.exit();
  if (exit.code !== 0) throw sandbox.commandFailure(doing, exit);
}

function enforceLimit(limit: Limit, size: number, what: string): void {
  if (size > getLimit(limit))
    throw new BuildAborted(tooLarge(what, limit), { hint: hintToRaise(limit) });
}
