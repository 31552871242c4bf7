/** Moves files in and out of a sandbox as tar streams, which works with an engine on any host. */
import { Readable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { pipeline } from 'node:stream/promises';

import tar from 'tar-stream';

import { engineFailure } from '../errors.js';
import type { Sandbox } from './sandbox.js';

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

/** Yields the contents of those `paths` that exist. No name from a container reaches our disk. */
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
  // A failure here also ends the loop below, which reports it.
  pipeline(child.stdout, archive).catch(() => undefined);
  try {
    for await (const entry of archive) {
      const content = await buffer(entry);
      if (entry.header.type === 'file') yield { path: entry.header.name, content };
    }
  } catch (error) {
    await child.exit();
    throw engineFailure('copying files out of a container', error);
  }
  const { code, stderrTail } = await child.exit();
  if (code !== 0) throw engineFailure('copying files out of a container', stderrTail);
}
