/**
 * Repairs on disk: a folder for each pair of runs, and in it a file for each repair, named by
 * its content. So no mining run can replace another's work.
 */
import { existsSync } from 'node:fs';
import { rm } from 'node:fs/promises';
import path from 'node:path';

import { z } from 'zod';

import { goalGroupsSchema } from '../model/records.js';
import { type Detail, DETAILS, type RepairVerdict, VERDICTS } from '../model/vocabulary.js';
import { termTableSchema } from '../term/schema.js';
import { compareText } from '../text/compare.js';
import { hashInputs } from '../text/hash.js';
import { type Dataset, matches, type RunFilter, runName } from './dataset.js';
import { causeSchema, repairFieldsSchema, type RunId, runIdSchema } from './fields.js';
import { namesIn, readJson, readJsonIfIntact, writeJson } from './json-files.js';
import { goalTableSchema, storedFileSchema } from './stored.js';

const pairSchema = z.object({ old: runIdSchema, new: runIdSchema });
export type PairId = z.infer<typeof pairSchema>;
/** `ids` lists the pair's repairs as of the last mining, so that a lost one can be detected. */
const pairFileSchema = pairSchema.extend({ ids: z.array(z.string()).default([]) });

/** Locates a command in its run. `first` and `last` are positions in the file's sentences. */
const commandPlaceSchema = z.object({
  /** Set if its run has another name than the repair's project, as a port to other libraries does. */
  project: z.string().optional(),
  file: z.string(),
  name: z.string().nullable(),
  first: z.int(),
  last: z.int(),
  objects: storedFileSchema.shape.objects,
});
export type CommandPlace = z.infer<typeof commandPlaceSchema>;

const storedGoalsSchema = z.object({
  groups: goalGroupsSchema(z.int()),
  table: goalTableSchema,
  terms: termTableSchema,
});
export type StoredGoals = z.infer<typeof storedGoalsSchema>;

const storedRepairSchema = repairFieldsSchema.extend({
  /** Absent if they are not known, as in the first release. */
  causes: z.array(causeSchema).optional(),
  goals: storedGoalsSchema.nullable(),
  old: commandPlaceSchema,
  new: commandPlaceSchema,
  /** Only for a group, whose `old` and `new` are those of the first. */
  members: z
    .array(z.object({ id: z.string(), old: commandPlaceSchema, new: commandPlaceSchema }))
    .optional(),
  detail: z.enum(DETAILS),
  /** The timeout in seconds, if the repair is `unchecked` because it timed out. */
  budget: z.number().nullable(),
});
export type StoredRepair = z.infer<typeof storedRepairSchema>;

/** What is worked out from the two runs alone, without Coq. */
export type Description = Pick<StoredRepair, 'tags' | 'causes'>;

/** What is known about a repair from its file name alone. */
export interface RepairEntry {
  id: string;
  verdict: RepairVerdict;
  detail: Detail;
  isGroup: boolean;
  file: string;
}

export function runOfRepair(repair: StoredRepair, side: 'old' | 'new'): RunId {
  return {
    project: repair[side].project ?? repair.project,
    commit: repair[`${side}_commit`],
    coq: repair[`${side}_coq`],
  };
}

const PAIR_FILE = 'pair.json';
/** A group is a repair only if it fails. */
export function givesRow({ isGroup, verdict }: Pick<RepairEntry, 'isGroup' | 'verdict'>): boolean {
  return !isGroup || verdict === 'fails';
}

const REPAIR_FILE_NAME = /^(\w+)\.(\w+)\.(\w+)\.\w+(\.group)?\.json$/;

export class RepairStore {
  private readonly folder: string;

  constructor({ folder }: Dataset) {
    this.folder = path.join(folder, 'repairs');
  }

  /** Returns the repair's file. */
  async save(pair: PairId, repair: StoredRepair): Promise<string> {
    const folder = this.folderOf(pair);
    const name = `${repair.id}.${repair.verdict}.${repair.detail}.${hashInputs(repair).slice(0, 12)}${repair.members ? '.group' : ''}.json`;
    const pairFile = path.join(folder, PAIR_FILE);
    if (!existsSync(pairFile)) await writeJson(pairFile, pair);
    await writeJson(path.join(folder, name), repair);
    return path.join(folder, name);
  }

  /** For a pair whose runs were made again, and so have outdated its earlier repairs. */
  async replaceAll(runs: PairId, repairs: StoredRepair[]): Promise<void> {
    const pair = pairSchema.parse(runs);
    const saved = new Set<string>();
    for (const repair of repairs) saved.add(await this.save(pair, repair));
    for (const { file } of await this.entriesOf(pair)) if (!saved.has(file)) await rm(file);
    if (saved.size > 0) await this.saveIndex(pair);
    else await rm(this.folderOf(pair), { recursive: true, force: true });
  }

  /** Yields the pairs whose new run matches `filter`. */
  async *pairs(filter: RunFilter = {}): AsyncGenerator<PairId> {
    for (const name of await namesIn(this.folder)) {
      const folder = path.join(this.folder, name);
      if (!existsSync(path.join(folder, PAIR_FILE))) continue;
      const pair = await readJson(path.join(folder, PAIR_FILE), pairSchema);
      if (matches({ ...pair.new, project: pair.old.project }, filter)) yield pair;
    }
  }

  entriesOf(pair: PairId): Promise<RepairEntry[]> {
    return entriesIn(this.folderOf(pair));
  }

  /** Like `entriesOf`, but first deletes damaged files, so that their repairs are mined again. */
  async intactEntriesOf(pair: PairId): Promise<RepairEntry[]> {
    for (const { file } of await this.entriesOf(pair)) {
      await readJson(file, storedRepairSchema).catch(async (error: unknown) => {
        // A file that cannot be opened right now may still be intact.
        const cause = error instanceof Error && error.cause;
        if (cause instanceof Error && 'syscall' in cause) throw error;
        await rm(file, { force: true });
      });
    }
    return this.entriesOf(pair);
  }

  /** Replaces what describes each intact single repair of a pair, and keeps its verdict. */
  async describeAgain(
    pair: PairId,
    describe: (repair: StoredRepair) => Description,
  ): Promise<void> {
    for (const entry of await this.intactEntriesOf(pair)) {
      if (entry.isGroup) continue;
      const repair = await this.read(entry);
      const described = storedRepairSchema.parse({ ...repair, ...describe(repair) });
      if (hashInputs(described) === hashInputs(repair)) continue;
      await this.save(pair, described);
      await rm(entry.file, { force: true });
    }
  }

  /** Lists the pair's repairs in its `pair.json`. */
  async saveIndex(pair: PairId): Promise<void> {
    const ids = [...new Set((await this.entriesOf(pair)).map(({ id }) => id))];
    if (ids.length > 0)
      await writeJson(path.join(this.folderOf(pair), PAIR_FILE), { ...pair, ids });
  }

  /** Yields every repair file. `repair` is absent for a file that is damaged or missing. */
  async *scan(): AsyncGenerator<{ file: string; repair?: StoredRepair }> {
    for (const name of await namesIn(this.folder)) {
      const folder = path.join(this.folder, name);
      const pairFile = path.join(folder, PAIR_FILE);
      const pair = await readJsonIfIntact(pairFile, pairFileSchema);
      const entries = await entriesIn(folder);
      if (!pair && (entries.length > 0 || existsSync(pairFile))) yield { file: pairFile };
      for (const id of pair?.ids ?? [])
        if (!entries.some((entry) => entry.id === id)) yield { file: path.join(folder, id) };
      for (const { file } of entries)
        yield { file, repair: await readJsonIfIntact(file, storedRepairSchema) };
    }
  }

  /**
   * One entry for each repair id, sorted by path. Among duplicates the most informative verdict
   * wins, then the most detail, then the first path.
   */
  async distinct(filter: RunFilter = {}): Promise<RepairEntry[]> {
    const best = new Map<string, RepairEntry>();
    const rank = ({ verdict, detail }: RepairEntry) =>
      VERDICTS.indexOf(verdict) * DETAILS.length + DETAILS.indexOf(detail);
    for await (const pair of this.pairs(filter)) {
      for (const entry of await this.entriesOf(pair)) {
        if (!givesRow(entry)) continue;
        const rival = best.get(entry.id);
        if (!rival || rank(entry) < rank(rival)) best.set(entry.id, entry);
      }
    }
    return [...best.values()].sort((a, b) => compareText(a.file, b.file));
  }

  read({ file }: RepairEntry): Promise<StoredRepair> {
    return readJson(file, storedRepairSchema);
  }

  private folderOf(pair: PairId): string {
    const from = `${pair.old.commit?.slice(0, 12) ?? ''}+${hashInputs(pair.old).slice(0, 8)}`;
    return path.join(this.folder, `${runName(pair.new)}+from+${from}`);
  }
}

async function entriesIn(folder: string): Promise<RepairEntry[]> {
  return (await namesIn(folder)).flatMap((name) => {
    const [, id, ...words] = REPAIR_FILE_NAME.exec(name) ?? [];
    const verdict = VERDICTS.find((each) => each === words[0]);
    const detail = DETAILS.find((each) => each === words[1]);
    const [isGroup, file] = [words[2] !== undefined, path.join(folder, name)];
    return id && verdict && detail ? { id, verdict, detail, isGroup, file } : [];
  });
}
