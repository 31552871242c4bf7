/**
 * The SIF files that a user has loaded, and their names. The folder may be on a network file
 * system, so each file is put in place whole and none is ever changed.
 */
import { createReadStream, existsSync } from 'node:fs';
import { readdir, readFile, rm, stat, utimes } from 'node:fs/promises';
import path from 'node:path';

import { z } from 'zod';

import { writeAtomically, writeOnce } from '../../files/atomic-write.js';
import { statePath } from '../../files/locations.js';
import { hasErrno } from '../../model/errors.js';
import type { NamedImage } from '../runtime.js';

const recordSchema = z.object({
  id: z.string().regex(/^[0-9a-f]+$/),
  architecture: z.string(),
  environment: z.array(z.string()),
  metadata: z.unknown(),
});
export type ImageRecord = z.infer<typeof recordSchema>;

export interface SifImage extends NamedImage, Pick<ImageRecord, 'environment'> {
  file: string;
}

export class ImageFolder {
  readonly path = path.resolve(process.env.COQTAINER_IMAGES || statePath('images'));
  private readonly namesById = new Map<string, string>();

  async list(): Promise<SifImage[]> {
    const files = await readdir(this.path).catch((error: unknown) => {
      if (hasErrno(error, 'ENOENT')) return [];
      throw error;
    });
    const names = files.flatMap((file) => /^(.*)\.json$/.exec(file)?.[1] ?? []).map(unescapeName);
    return (await Promise.all(names.map((name) => this.read(name)))).flatMap((each) => each ?? []);
  }

  /** Undefined also if its record is damaged or its file is gone, which loading it again mends. */
  async read(name: string): Promise<SifImage | undefined> {
    try {
      const record = recordSchema.parse(JSON.parse(await readFile(this.recordOf(name), 'utf8')));
      const { id } = record;
      const file = this.sifOf(id);
      const [{ size }, { mtime }] = [await stat(file), await stat(this.recordOf(name))];
      this.namesById.set(id, name);
      return { ...record, name, file, digest: id, size, lastUsed: mtime, layers: [id] };
    } catch (error) {
      if (hasErrno(error, 'EACCES', 'EIO')) throw error;
      return undefined;
    }
  }

  /** Tries the name that it last had, since listing a network folder for each sandbox is slow. */
  async findById(id: string): Promise<SifImage | undefined> {
    const name = this.namesById.get(id);
    const named = name === undefined ? undefined : await this.read(name);
    return named?.id === id ? named : (await this.list()).find((image) => image.id === id);
  }

  async add(name: string, record: ImageRecord, sif: string): Promise<void> {
    // Another node may be reading the file that is there.
    if (!existsSync(this.sifOf(record.id)))
      await writeOnce(this.sifOf(record.id), createReadStream(sif));
    await this.name(name, record);
  }

  async name(name: string, record: ImageRecord): Promise<void> {
    const replaced = await this.read(name);
    await writeAtomically(this.recordOf(name), JSON.stringify(recordSchema.parse(record)));
    if (replaced) await this.removeIfUnnamed(replaced);
  }

  /** It does nothing in a folder that the user may only read. */
  async touch(name: string): Promise<void> {
    await utimes(this.recordOf(name), new Date(), new Date()).catch(() => undefined);
  }

  async remove(image: SifImage): Promise<void> {
    await rm(this.recordOf(image.name), { force: true });
    await this.removeIfUnnamed(image);
  }

  private async removeIfUnnamed({ id, file }: SifImage): Promise<void> {
    if (!(await this.list()).some((other) => other.id === id)) await rm(file, { force: true });
  }

  private recordOf(name: string): string {
    return path.join(this.path, `${name.replaceAll('/', '+')}.json`);
  }

  private sifOf(id: string): string {
    return path.join(this.path, `${id}.sif`);
  }
}

function unescapeName(escaped: string): string {
  return escaped.replaceAll('+', '/');
}
