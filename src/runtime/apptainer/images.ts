import { createReadStream, createWriteStream } from 'node:fs';
import path from 'node:path';
import type { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { createGunzip } from 'node:zlib';

import { createScratchFolder } from '../../files/scratch-folder.js';
import { hashInputs } from '../../text/hash.js';
import { NAME_LABEL, readSeal } from '../image-labels.js';
import type { ImageStore, NamedImage, Runtime, ScriptResult } from '../runtime.js';
import { ImageFolder, type SifImage } from './image-folder.js';
import type { Apptainer } from './program.js';
import type { Roots } from './roots.js';
import { convertToSif, describeSif, formatOf } from './sif.js';

const SCRIPT_MEMORY = 2 ** 30;

/** Holds only images that coqtainer has built elsewhere, since Apptainer cannot add our tools to one. */
export class ApptainerImages implements ImageStore {
  readonly format = 'sif';
  readonly folder = new ImageFolder();

  constructor(
    private readonly apptainer: Apptainer,
    private readonly roots: Roots,
    private readonly runtime: Pick<Runtime, 'startSandbox'>,
  ) {}

  async find(name: string): Promise<SifImage | undefined> {
    return (await this.folder.read(name)) ?? (await this.folder.findById(name));
  }

  listOwn(): Promise<SifImage[]> {
    return this.folder.list();
  }

  inUse(): Promise<Set<string>> {
    return this.roots.inUse();
  }

  async run(image: string, script: string, parameters: string[] = []): Promise<ScriptResult> {
    await using sandbox = await this.runtime.startSandbox({ image, memory: SCRIPT_MEMORY });
    const argv = ['sh', '-c', script, 'sh', ...parameters];
    const { code, stdout, stderrTail } = await sandbox.attempt({ argv });
    return { succeeded: code === 0, stdout: stdout.toString(), stderr: stderrTail };
  }

  async addName(id: string, name: string): Promise<void> {
    const image = await this.find(id);
    if (image) await this.folder.name(name, image);
  }

  markUsed({ name }: NamedImage): Promise<void> {
    return this.folder.touch(name);
  }

  async remove(name: string): Promise<boolean> {
    const image = await this.folder.read(name);
    if (!image) return false;
    const isLastName = (await this.listOwn()).filter(({ id }) => id === image.id).length === 1;
    if (isLastName && !(await this.roots.removeIfIdle(image.id))) return false;
    await this.folder.remove(image);
    return true;
  }

  async pull(remote: string, signal?: AbortSignal): Promise<void> {
    await using scratch = await createScratchFolder();
    const sif = path.join(scratch.path, 'image.sif');
    await convertToSif(this.apptainer, `docker://${remote}`, sif, signal);
    await this.add(sif, remote);
  }

  push(): Promise<void> {
    return Promise.reject(new Error('Apptainer cannot push. Push it from a machine with Docker.'));
  }

  async *save(name: string): AsyncGenerator<Buffer> {
    const image = await this.find(name);
    if (!image) throw new Error(`${name} has just been removed`);
    yield* createReadStream(image.file);
  }

  /** Takes a SIF, or converts an archive that Docker has saved. */
  async load(archive: Readable, signal?: AbortSignal): Promise<string[]> {
    await using scratch = await createScratchFolder();
    const inScratch = (name: string) => path.join(scratch.path, name);
    const [given, unzipped, sif] = [inScratch('given'), inScratch('tar'), inScratch('sif')];
    await pipeline(archive, createWriteStream(given));
    const format = await formatOf(given);
    if (format === 'sif') return [await this.add(given)];
    // Apptainer misreads a compressed archive.
    if (format === 'gzip')
      await pipeline(createReadStream(given), createGunzip(), createWriteStream(unzipped), {
        signal,
      });
    const tarball = format === 'gzip' ? unzipped : given;
    await convertToSif(this.apptainer, `docker-archive:${tarball}`, sif, signal);
    return [await this.add(sif)];
  }

  /** Returns the name, which by default is the one that the image was built under. */
  private async add(sif: string, name?: string): Promise<string> {
    const { labels, ...description } = await describeSif(this.apptainer, sif);
    const [seal, ownName] = [readSeal(labels), labels[NAME_LABEL]];
    if (!seal || ownName === undefined)
      throw new Error('Apptainer can use only an image that `coqtainer image build` has made');
    const record = { ...description, id: hashInputs([seal]), metadata: seal.metadata };
    await this.folder.add(name ?? ownName, record, sif);
    return name ?? ownName;
  }
}
