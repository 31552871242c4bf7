import { existsSync } from 'node:fs';
import { rm } from 'node:fs/promises';
import path from 'node:path';

import { z } from 'zod';

import { writeAtomically, writeOnce } from '../files/atomic-write.js';
import { DATASET_MARKER } from '../files/locations.js';
import { CoqtainerError, hasErrno, messageOf } from '../model/errors.js';
import { DEFAULT_DATASET } from '../model/vocabulary.js';
import type { DATASET_QUERY_OPTIONS, runFilterOptions } from '../options/dataset.js';
import type { GroupOptions, OptionsOf } from '../options/parse.js';
import { hashInputs } from '../text/hash.js';
import type { RunId } from './fields.js';
import { namesIn, readJson, readJsonIfIntact, withChecksum, writeJson } from './json-files.js';
import { ObjectStore } from './objects.js';
import { FORMAT, hashesIn, type HasObjects, type StoredRun, storedRunSchema } from './stored.js';

export type RunFilter = GroupOptions<typeof runFilterOptions>;
export type DatasetQuery = OptionsOf<typeof DATASET_QUERY_OPTIONS>;

const NAME_LENGTH = 60;
const markerSchema = z.object({ format: z.int() });
const MARKER = `${JSON.stringify({ format: FORMAT })}\n`;

/** A folder of plain files, each written atomically, so that several processes can share it. */
export class Dataset {
  readonly objects: ObjectStore;

  private constructor(readonly folder: string) {
    this.objects = new ObjectStore(path.join(folder, 'objects'));
  }

  static async open(folder = DEFAULT_DATASET): Promise<Dataset> {
    const marker = path.join(folder, DATASET_MARKER);
    if (!existsSync(marker)) {
      throw new CoqtainerError('bad-dataset', `There is no dataset in ${path.resolve(folder)}.`, {
        hint: 'Name one with --dataset, or make one with `coqtainer extract SOURCE`.',
      });
    }
    // A damaged marker is never rewritten automatically, since it may have named a newer format.
    const { format } = await readJson(marker, markerSchema).catch((cause: unknown) => {
      const hint = `If this coqtainer or an older one made the dataset, write ${MARKER.trim()} to it.`;
      throw new CoqtainerError('bad-dataset', messageOf(cause), { hint, cause });
    });
    if (format > FORMAT) {
      const message = `${folder} has format ${format}, and this coqtainer reads up to ${FORMAT}.`;
      throw new CoqtainerError('bad-dataset', message, { hint: 'Upgrade coqtainer.' });
    }
    return new Dataset(folder);
  }

  static async openOrCreate(folder = DEFAULT_DATASET): Promise<Dataset> {
    const marker = path.join(folder, DATASET_MARKER);
    try {
      if (!existsSync(marker)) await writeAtomically(marker, MARKER);
    } catch (error) {
      if (hasErrno(error, 'ENOSPC')) throw error;
      throw new CoqtainerError(
        'bad-dataset',
        `Could not make a dataset in ${folder}: ${messageOf(error)}`,
        {
          hint: 'Give --dataset a folder that you can write to.',
          cause: error,
        },
      );
    }
    return Dataset.open(folder);
  }

  /** Replaces, and returns, any earlier run of the same project, commit and Coq version. */
  async saveRun(stored: StoredRun): Promise<StoredRun['run'] | undefined> {
    const earlier = await this.findRun(stored.run).catch(() => undefined);
    await writeJson(this.runFile(stored.run), stored);
    return earlier?.run;
  }

  /** Stores a run unless it already exists, and returns whether it was stored. */
  addRun(stored: StoredRun): Promise<boolean> {
    return writeOnce(this.runFile(stored.run), withChecksum(stored));
  }

  /** The run's objects are kept, since other runs may share them. */
  async removeRun(id: RunId): Promise<void> {
    for (const each of [this.originFile(id), this.runFile(id), this.lockFile(id)])
      await rm(each, { force: true });
  }

  async findRun(id: RunId): Promise<StoredRun | undefined> {
    const file = this.runFile(id);
    return existsSync(file) ? readJson(file, storedRunSchema) : undefined;
  }

  /** Yields runs by project, commit and Coq version, one at a time to keep memory use flat. */
  async *runs(filter: RunFilter = {}): AsyncGenerator<StoredRun> {
    for (const file of await this.runFiles(filter)) {
      const stored = await readJson(file, storedRunSchema);
      if (matches(stored.run, filter)) yield stored;
    }
  }

  /** Filters by file name only. That may let other projects' runs through, but reads no file. */
  async runFiles({ project }: RunFilter = {}): Promise<string[]> {
    const start = project === undefined ? '' : `${safeName(project.slice(0, NAME_LENGTH))}+`;
    const folder = path.join(this.folder, 'runs');
    const names = (await namesIn(folder)).filter(
      (name) => name.startsWith(start) && name.endsWith('.json'),
    );
    return names.map((name) => path.join(folder, name));
  }

  /** The lock is stored separately, because it names a base image, which differs between hosts. */
  lockFile(id: RunId): string {
    return path.join(this.folder, 'locks', `${runName(id)}.json`);
  }

  originFile(id: RunId): string {
    return path.join(this.folder, 'origins', `${runName(id)}.json`);
  }

  logFolder(id: RunId): string {
    return path.join(this.folder, 'logs', runName(id));
  }

  /** What is cached under `key`, if all of its objects are intact. */
  async recall<T extends HasObjects>(key: string, schema: z.ZodType<T>): Promise<T | undefined> {
    const summary = await readJsonIfIntact(this.cacheFile(key), schema);
    const isIntact = summary && (await this.objects.findDamaged(hashesIn([summary]))).length === 0;
    return isIntact ? summary : undefined;
  }

  remember(key: string, summary: HasObjects): Promise<void> {
    return writeJson(this.cacheFile(key), summary);
  }

  private runFile(id: RunId): string {
    return path.join(this.folder, 'runs', `${runName(id)}.json`);
  }

  private cacheFile(key: string): string {
    return path.join(this.folder, 'cache', key.slice(0, 2), `${key}.json`);
  }
}

/** Readable, safe on any file system, and made unique by the hash at its end. */
export function runName({ project, commit, coq }: RunId): string {
  const readable = [project.slice(0, NAME_LENGTH), commit?.slice(0, 12) ?? [], coq].flat();
  const safe = readable.map(safeName);
  return [...safe, hashInputs([project, commit, coq]).slice(0, 8)].join('+');
}

function safeName(part: string): string {
  return part.replace(/[^\w.-]|^\./g, '_');
}

/** Selects the runs of sources that were not a Git commit. No commit's id starts like this. */
const NO_COMMIT = 'none';

export function matches(run: RunId, { project, commit, coq }: RunFilter): boolean {
  return (
    (project === undefined || run.project === project) &&
    (commit === undefined || (run.commit?.startsWith(commit) ?? commit === NO_COMMIT)) &&
    (coq === undefined || `${run.coq}.`.startsWith(`${coq}.`))
  );
}

export function isRestrictive({ project, commit, coq }: RunFilter): boolean {
  return (project ?? commit ?? coq) !== undefined;
}
