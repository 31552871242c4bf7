/** Finds and counts the stored repairs that a query asks for. */
import picomatch from 'picomatch';

import { REPAIR_KINDS, type RepairVerdict } from '../model/vocabulary.js';
import type { repairFilterOptions } from '../options/dataset.js';
import type { GroupOptions } from '../options/parse.js';
import { compareText } from '../text/compare.js';
import { Dataset, type DatasetQuery } from './dataset.js';
import { RepairStore, type StoredRepair } from './repair-store.js';

/** A repair must match each glob of `tag` and none of `without`, with or without the tag's `repair:` or `error:`. */
export type RepairFilter = GroupOptions<typeof repairFilterOptions>;

export interface RepairStats extends Record<RepairVerdict, number> {
  total: number;
  projects: Record<string, Record<RepairVerdict, number>>;
  /** Each repair counts for one of `REPAIR_KINDS`, or for `other`. */
  kinds: Record<string, Record<RepairVerdict, number>>;
  tags: Record<string, Record<RepairVerdict, number>>;
}

/** Counts the mined repairs by verdict: in total, and for each project, kind and tag. */
export async function repairsStats(
  options: DatasetQuery & Omit<RepairFilter, 'all'> = {},
): Promise<RepairStats> {
  const none = () => ({ fails: 0, passes: 0, unchecked: 0 });
  const all = none();
  const group = () => new Map<string, typeof all>();
  const [projects, kinds, tags] = [group(), group(), group()];
  const dataset = await Dataset.open(options.dataset);
  for await (const repair of findRepairs(dataset, { ...options, all: true })) {
    const count = (groups: typeof tags, key: string) => {
      const counts = groups.get(key) ?? none();
      counts[repair.verdict]++;
      groups.set(key, counts);
    };
    all[repair.verdict]++;
    count(projects, repair.project);
    count(kinds, REPAIR_KINDS.find((kind) => repair.tags.includes(`repair:${kind}`)) ?? 'other');
    for (const tag of repair.tags) count(tags, tag);
  }
  const sorted = (groups: typeof tags) =>
    Object.fromEntries([...groups].sort(([a], [b]) => compareText(a, b)));
  const total = all.fails + all.passes + all.unchecked;
  return { total, ...all, projects: sorted(projects), kinds: sorted(kinds), tags: sorted(tags) };
}

export async function* findRepairs(
  dataset: Dataset,
  filter: DatasetQuery & RepairFilter,
): AsyncGenerator<StoredRepair> {
  const store = new RepairStore(dataset);
  const [wanted, unwanted] = [(filter.tag ?? []).map(tagTest), (filter.without ?? []).map(tagTest)];
  for (const entry of await store.distinct(filter)) {
    if (!filter.all && entry.verdict !== 'fails') continue;
    const repair = await store.read(entry);
    const has = (test: (tag: string) => boolean) => repair.tags.some(test);
    if (wanted.every(has) && !unwanted.some(has)) yield repair;
  }
}

function tagTest(glob: string): (tag: string) => boolean {
  const matches = glob.includes('*') ? picomatch(glob, { bash: true, dot: true }) : () => false;
  return (tag) => [tag, tag.replace(/^\w+:/, '')].some((form) => form === glob || matches(form));
}
