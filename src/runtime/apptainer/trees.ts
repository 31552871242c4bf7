import { mkdir, readFile, writeFile } from 'node:fs/promises';
import path from 'node:path';

import { z } from 'zod';

import { type BuiltTree, idsIn, type TreeKey, type TreeStore } from '../runtime.js';
import type { Lease, NodeStore } from './node-store.js';

const KEY_FILE = 'key.json';
const FILES = 'files';

const keySchema = z.record(z.string(), z.string());

/** Each built tree is a folder on this node. Its key lies beside it, where no build can change it. */
export class ApptainerTrees implements TreeStore {
  constructor(private readonly store: NodeStore) {}

  async find(wanted: Partial<TreeKey>): Promise<string[]> {
    return idsIn(await this.list(), wanted);
  }

  async list(): Promise<BuiltTree[]> {
    const read = (id: string) =>
      readFile(path.join(this.store.pathOf(id), KEY_FILE), 'utf8')
        .then((text) => keySchema.parse(JSON.parse(text)))
        .catch(() => ({}));
    return Promise.all((await this.store.names()).map(async (id) => ({ id, key: await read(id) })));
  }

  removeIfIdle(id: string): Promise<boolean> {
    return this.store.removeIfIdle(id);
  }

  /** A tree that does not exist is created with this key. */
  async lease(id: string, key: Partial<TreeKey>): Promise<Lease> {
    const lease = await this.store.leaseOrCreate(id, async (folder) => {
      await writeFile(path.join(folder, KEY_FILE), JSON.stringify(key));
      await mkdir(path.join(folder, FILES));
    });
    return { ...lease, folder: path.join(lease.folder, FILES) };
  }
}
