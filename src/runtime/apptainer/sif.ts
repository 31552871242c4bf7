/** Makes and reads images in Apptainer's format, SIF. */
import { createReadStream } from 'node:fs';
import { stat, writeFile } from 'node:fs/promises';
import path from 'node:path';
import { buffer } from 'node:stream/consumers';

import { z } from 'zod';

import { createScratchFolder } from '../../files/scratch-folder.js';
import { type Apptainer, apptainerFailure } from './program.js';

/** The part of an image's Docker configuration that a SIF keeps. */
const configSchema = z.object({
  Env: z.array(z.string()).default([]),
  Labels: z.record(z.string(), z.string()),
});

export interface SifDescription {
  architecture: string;
  /** Each is `NAME=VALUE`. */
  environment: string[];
  labels: Record<string, string>;
}

const MAGIC = { text: 'SIF_MAGIC', offset: 32 };
/** A line of `apptainer sif list`: an object's id, where it ends, and its type. */
const OBJECT = /^(\d+) *\|.*\|\d+-(\d+) *\|(.*)$/gm;
/** The default takes several minutes for an image with Coq. */
const FAST_COMPRESSION = '-comp lz4';

export async function formatOf(file: string): Promise<'sif' | 'gzip' | 'other'> {
  const start = (await buffer(createReadStream(file, { end: 63 }))).toString('latin1');
  if (start.startsWith(MAGIC.text, MAGIC.offset)) return 'sif';
  return start.startsWith('\x1f\x8b') ? 'gzip' : 'other';
}

/** `source` is `docker-archive:FILE` or `docker://IMAGE`. */
export async function convertToSif(
  apptainer: Apptainer,
  source: string,
  file: string,
  signal?: AbortSignal,
): Promise<void> {
  const flag = '--mksquashfs-args';
  const hasFlag = (await apptainer.run(['build', '--help'])).includes(flag);
  await apptainer.build([...(hasFlag ? [flag, FAST_COMPRESSION] : []), file, source], signal);
}

/** Converts an archive of `docker save`. */
export async function* sifOf(
  apptainer: Apptainer,
  archive: AsyncIterable<Buffer>,
  signal?: AbortSignal,
): AsyncGenerator<Buffer> {
  await using scratch = await createScratchFolder();
  const [tarball, sif] = [path.join(scratch.path, 'tar'), path.join(scratch.path, 'sif')];
  await writeFile(tarball, archive, { signal });
  await convertToSif(apptainer, `docker-archive:${tarball}`, sif, signal).catch(
    (error: unknown) => {
      throw apptainerFailure('converting the image', error);
    },
  );
  yield* createReadStream(sif);
}

export async function describeSif(apptainer: Apptainer, file: string): Promise<SifDescription> {
  const listing = await apptainer.run(['sif', 'list', file]);
  const objects = [...listing.matchAll(OBJECT)].map(([, id = '', end, type = '']) => ({
    id,
    end: Number(end),
    type,
  }));
  const { size } = await stat(file);
  if (objects.some(({ end }) => end > size)) throw new Error('the file was cut short');

  const architecture = /System\/(\w+)/.exec(listing)?.[1] ?? '';
  for (const { id } of objects.filter(({ type }) => type.startsWith('JSON'))) {
    const json: unknown = JSON.parse(await apptainer.run(['sif', 'dump', id, file]));
    const { data } = configSchema.safeParse(json);
    if (data) return { architecture, environment: data.Env, labels: data.Labels };
  }
  return { architecture, environment: [], labels: {} };
}
