/** Joins datasets. Files are only ever added, each after all that it refers to. */
import { existsSync } from 'node:fs';
import { readFile, realpath, rm, stat } from 'node:fs/promises';
import path from 'node:path';
import { isDeepStrictEqual } from 'node:util';

import { writeOnce } from '../files/atomic-write.js';
import type { TaskContext } from '../model/progress.js';
import { compareText } from '../text/compare.js';
import { Dataset } from './dataset.js';
import type { RunId } from './fields.js';
import { namesIn } from './json-files.js';
import { type PairId, RepairStore } from './repair-store.js';
import { hashesIn, type HasObjects, type StoredRun } from './stored.js';
import { damagedFilesOf } from './verify.js';

export interface MergeOptions extends TaskContext {
  /** The dataset to merge into; `dataset` by default. It is created if it does not exist. */
  dataset?: string;
}

/** `source` and the target disagree about the same run or repair. The target keeps its version. */
export interface Conflict extends RunId {
  source: string;
  /** Null for a conflict of runs. */
  repair: string | null;
  difference: string;
}

export interface MergeResult {
  /** How many runs and repairs were new to the target. */
  runs: number;
  repairs: number;
  conflicts: Conflict[];
}

/** These folders are only caches, so either copy of a file will do. */
const CACHE_FOLDERS = ['cache', 'history'];

/** Adds the runs and repairs of the datasets in `folders` to one dataset, and reports conflicts. */
export async function merge(folders: string[], options: MergeOptions = {}): Promise<MergeResult> {
  // Sorted by path, so that the order of the arguments does not decide which source wins a
  // conflict.
  const sources: Dataset[] = [];
  for (const folder of folders) sources.push(await Dataset.open(folder));
  sources.sort((a, b) => compareText(path.resolve(a.folder), path.resolve(b.folder)));
  const target = await Dataset.openOrCreate(options.dataset);
  const countRepairs = async () => (await new RepairStore(target).distinct()).length;
  // The target may be damaged. That must not stop the merge, which can fix it.
  const repairsBefore = await countRepairs().catch(() => 0);

  const merger = new Merger(target, options);
  for (const source of sources) {
    if ((await realpath(source.folder)) !== (await realpath(target.folder)))
      await merger.take(source);
  }
  const { runs, conflicts } = merger;
  return { runs, repairs: (await countRepairs()) - repairsBefore, conflicts };
}

class Merger {
  runs = 0;
  readonly conflicts: Conflict[] = [];

  constructor(
    private readonly target: Dataset,
    private readonly options: TaskContext,
  ) {}

  async take(source: Dataset): Promise<void> {
    const { onProgress, signal } = this.options;
    let done = 0;
    for await (const stored of source.runs()) {
      signal?.throwIfAborted();
      onProgress?.({ type: 'activity', text: `Merging ${source.folder}`, done: ++done });
      await this.takeRun(source, stored);
    }
    for await (const pair of new RepairStore(source).pairs()) {
      signal?.throwIfAborted();
      await this.takeRepairs(source, pair);
    }
    for (const name of CACHE_FOLDERS)
      await copyMissing(path.join(source.folder, name), path.join(this.target.folder, name));
  }

  private async takeRun(source: Dataset, stored: StoredRun): Promise<void> {
    const { target } = this;
    const { project, commit, coq } = stored.run;
    const isDamaged = await target.findRun(stored.run).then(
      () => false,
      () => true,
    );
    let present = isDamaged ? undefined : await target.findRun(stored.run);
    if (!present || isDeepStrictEqual(present, stored)) {
      const copy = (place: 'lockFile' | 'logFolder' | 'originFile') =>
        copyMissing(source[place](stored.run), target[place](stored.run));
      await this.takeObjects(source, [...stored.files, ...(stored.libraries ?? [])]);
      const lockFile = target.lockFile(stored.run);
      if (present && (await damagedFilesOf(target, stored)).includes(lockFile))
        await rm(lockFile, { force: true });
      await copy('lockFile');
      await copy('logFolder');
      if (isDamaged) await target.saveRun(stored);
      else if (await target.addRun(stored)) this.runs++;
      await copy('originFile');
      present = await target.findRun(stored.run);
    }
    if (!present || isDeepStrictEqual(present, stored)) return;
    const difference = differenceOf(present, stored);
    this.conflicts.push({ source: source.folder, project, commit, coq, repair: null, difference });
  }

  private async takeRepairs(source: Dataset, pair: PairId): Promise<void> {
    const [theirs, ours] = [new RepairStore(source), new RepairStore(this.target)];
    const present = await ours.intactEntriesOf(pair);
    const names = new Set(present.map(({ file }) => path.basename(file)));
    const settled = present.filter(({ verdict }) => verdict !== 'unchecked');
    const verdicts = new Map(settled.map(({ id, verdict }) => [id, verdict]));
    for (const entry of await theirs.entriesOf(pair)) {
      if (names.has(path.basename(entry.file))) continue;
      const { id, verdict } = entry;
      const kept = verdicts.get(id) ?? verdict;
      if (verdict !== 'unchecked' && verdict !== kept) {
        const difference = `verdict: ${kept} here, ${verdict} there`;
        this.conflicts.push({ source: source.folder, ...pair.new, repair: id, difference });
        continue;
      }
      const repair = await theirs.read(entry);
      await this.takeObjects(source, [repair.old, repair.new]);
      await ours.save(pair, repair);
    }
    await ours.saveIndex(pair);
  }

  private async takeObjects(source: Dataset, holders: HasObjects[]) {
    for (const hash of hashesIn(holders)) await this.target.objects.takeFrom(source.objects, hash);
  }
}

function differenceOf(here: StoredRun, there: StoredRun): string {
  const theirs = new Map<string, unknown>(Object.entries(there.run));
  const fields = Object.entries(here.run).filter(
    ([name, value]) => !isDeepStrictEqual(value, theirs.get(name)),
  );
  const words = fields.map(([name, value]) =>
    typeof value === 'object' || name === 'error'
      ? name
      : `${name}: ${value} here, ${String(theirs.get(name))} there`,
  );
  const file = here.files.find((each, i) => !isDeepStrictEqual(each, there.files[i]))?.file;
  return [...words, ...(file === undefined ? [] : [`the rows of ${file}`])].join('; ');
}

async function copyMissing(from: string, to: string): Promise<void> {
  if (!existsSync(from)) return;
  if ((await stat(from)).isDirectory()) {
    for (const name of await namesIn(from))
      await copyMissing(path.join(from, name), path.join(to, name));
  } else if (!existsSync(to)) {
    await writeOnce(to, await readFile(from));
  }
}
