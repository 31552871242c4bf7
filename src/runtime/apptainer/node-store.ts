/**
 * Named folders in this node's scratch space, which its processes share. A folder appears whole,
 * and is never removed while a process has a lease on it.
 */
import { randomUUID } from 'node:crypto';
import { lstat, mkdir, readdir, rename, rm, rmdir, stat, writeFile } from 'node:fs/promises';
import { hostname, tmpdir, uptime } from 'node:os';
import path from 'node:path';

import { createScratchFolder } from '../../files/scratch-folder.js';
import { hasEnded, PROCESS_TAG } from '../../host/process-tag.js';
import { hasErrno } from '../../model/errors.js';

export interface Lease extends AsyncDisposable {
  folder: string;
}

/** Has a file for each lease. `rmdir` fails unless it is empty, so one call both checks and removes. */
const LEASES = 'leases';
/** Systems delete the old files in their temporary folders, which would leave a folder incomplete. */
const MAX_AGE_MS = 7 * 24 * 3600 * 1000;

export class NodeStore {
  private constructor(private readonly root: string) {}

  static async open(kind: string): Promise<NodeStore> {
    const uid = process.getuid?.();
    // It includes the node's name, in case the temporary folder is on a network file system.
    const root = path.join(tmpdir(), `coqtainer.${kind}.${uid ?? 'user'}.${hostname()}`);
    await mkdir(root, { recursive: true, mode: 0o700 });
    const found = await lstat(root);
    if (!found.isDirectory() || found.uid !== uid) throw new Error(`${root} is another user's`);

    const store = new NodeStore(root);
    for (const name of await store.names())
      if (await isOlder(store.pathOf(name), MAX_AGE_MS)) await store.removeIfIdle(name);
    return store;
  }

  pathOf(name: string): string {
    return path.join(this.root, name);
  }

  /** Names that start with a dot are left to the caller. */
  async names(): Promise<string[]> {
    return (await readdir(this.root)).filter((name) => !name.startsWith('.')).sort();
  }

  /** Undefined if there is no such folder. */
  async lease(name: string): Promise<Lease | undefined> {
    const lease = newLease();
    try {
      await writeFile(path.join(this.pathOf(name), LEASES, lease), '');
      return this.holding(name, lease);
    } catch (error) {
      if (hasErrno(error, 'ENOENT')) return undefined;
      throw error;
    }
  }

  /** `fill` makes the contents of a new folder. If another process is faster, its folder is used. */
  async leaseOrCreate(name: string, fill: (folder: string) => Promise<void>): Promise<Lease> {
    const present = await this.lease(name);
    if (present) return present;
    await using scratch = await createScratchFolder();
    const [draft, lease] = [path.join(scratch.path, 'draft'), newLease()];
    await mkdir(path.join(draft, LEASES), { recursive: true });
    await writeFile(path.join(draft, LEASES, lease), '');
    await fill(draft);
    for (;;) {
      try {
        await rename(draft, this.pathOf(name));
        return this.holding(name, lease);
      } catch (error) {
        if (!hasErrno(error, 'ENOTEMPTY', 'EEXIST')) throw error;
      }
      const rival = await this.lease(name);
      if (rival) return rival;
      await this.removeIfIdle(name);
    }
  }

  async isLeased(name: string): Promise<boolean> {
    const folder = path.join(this.pathOf(name), LEASES);
    let isHeld = false;
    for (const lease of await readdir(folder).catch(() => [])) {
      const [file, tag = ''] = [path.join(folder, lease), lease.split('-')[0]];
      if (hasEnded(tag) || (await isOlder(file, uptime() * 1000))) await rm(file, { force: true });
      else isHeld = true;
    }
    return isHeld;
  }

  /** Returns false if it is in use. */
  async removeIfIdle(name: string): Promise<boolean> {
    if (await this.isLeased(name)) return false;
    await using trash = await createScratchFolder();
    try {
      // It is already missing if a process was killed halfway through a removal.
      await rmdir(path.join(this.pathOf(name), LEASES)).catch(ignoreMissing);
      await rename(this.pathOf(name), path.join(trash.path, name)).catch(ignoreMissing);
      return true;
    } catch (error) {
      if (hasErrno(error, 'ENOTEMPTY', 'EEXIST')) return false;
      throw error;
    }
  }

  private holding(name: string, lease: string): Lease {
    const folder = this.pathOf(name);
    const release = () => rm(path.join(folder, LEASES, lease), { force: true });
    return { folder, [Symbol.asyncDispose]: release };
  }
}

function newLease(): string {
  return `${PROCESS_TAG}-${randomUUID()}`;
}

async function isOlder(file: string, milliseconds: number): Promise<boolean> {
  const found = await stat(file).catch(() => undefined);
  return found !== undefined && Date.now() - found.mtimeMs > milliseconds;
}

function ignoreMissing(error: unknown): void {
  if (!hasErrno(error, 'ENOENT')) throw error;
}
