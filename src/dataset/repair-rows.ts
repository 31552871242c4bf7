/** The `repairs` table, and its counts. */
import picomatch from 'picomatch';

import { mapGoals } from '../model/goal-groups.js';
import type { RepairVerdict } from '../model/vocabulary.js';
import type { repairFilterOptions } from '../options/dataset.js';
import type { GroupOptions } from '../options/parse.js';
import { compareText } from '../text/compare.js';
import { Dataset, type DatasetQuery } from './dataset.js';
import { goalsAfterEach, type OpenFile } from './file-rows.js';
import { expandGoals } from './goal-rows.js';
import { itemOf } from './item-of.js';
import { goalExtrasOf, openStoredFile, type RowOptions } from './open-file.js';
import { type CommandPlace, RepairStore, type StoredRepair } from './repair-store.js';
import type { CommandRow, Row, RunId } from './tables.js';

/** A repair must match each glob of `tag`, with or without the tag's `repair:` or `error:`. */
export type RepairFilter = GroupOptions<typeof repairFilterOptions>;

export interface RepairStats extends Record<RepairVerdict, number> {
  total: number;
  projects: Record<string, Record<RepairVerdict, number>>;
  tags: Record<string, Record<RepairVerdict, number>>;
}

export async function* repairRows(
  dataset: Dataset,
  options: DatasetQuery & RepairFilter & RowOptions,
): AsyncGenerator<Row<'repairs'>> {
  for await (const repair of findRepairs(dataset, options))
    yield await repairRow(dataset, repair, options);
}

export async function repairRow(
  dataset: Dataset,
  { goals, old, new: next, detail, budget, ...fields }: StoredRepair,
  options: RowOptions = {},
): Promise<Row<'repairs'>> {
  const isFull = options.with?.some((extra) => extra === 'commands' || extra === 'ast');
  const expanded = goals && expandGoals(goals.table, goalExtrasOf(goals.terms, options));
  const { project, old_commit, old_coq, new_commit, new_coq } = fields;
  const expand = (place: CommandPlace, id: RunId) => commandRow(dataset, place, id, options);
  return {
    ...fields,
    goals: expanded && mapGoals(goals.groups, (position) => itemOf(expanded, position)),
    ...(isFull && {
      old_command: await expand(old, { project, commit: old_commit, coq: old_coq }),
      new_command: await expand(next, { project, commit: new_commit, coq: new_coq }),
    }),
  };
}

export async function repairsStats(
  options: DatasetQuery & Pick<RepairFilter, 'tag'> = {},
): Promise<RepairStats> {
  const none = () => ({ fails: 0, passes: 0, unchecked: 0 });
  const all = none();
  const [projects, tags] = [new Map<string, typeof all>(), new Map<string, typeof all>()];
  const dataset = await Dataset.open(options.dataset);
  for await (const repair of findRepairs(dataset, { ...options, all: true })) {
    const count = (groups: typeof tags, key: string) => {
      const counts = groups.get(key) ?? none();
      counts[repair.verdict]++;
      groups.set(key, counts);
    };
    all[repair.verdict]++;
    count(projects, repair.project);
    for (const tag of repair.tags) count(tags, tag);
  }
  const sorted = (groups: typeof tags) =>
    Object.fromEntries([...groups].sort(([a], [b]) => compareText(a, b)));
  const total = all.fails + all.passes + all.unchecked;
  return { total, ...all, projects: sorted(projects), tags: sorted(tags) };
}

async function* findRepairs(
  dataset: Dataset,
  filter: DatasetQuery & RepairFilter,
): AsyncGenerator<StoredRepair> {
  const store = new RepairStore(dataset);
  const tests = (filter.tag ?? []).map(tagTest);
  for (const entry of await store.distinct(filter)) {
    if (!filter.all && entry.verdict !== 'fails') continue;
    const repair = await store.read(entry);
    if (tests.every((test) => repair.tags.some(test))) yield repair;
  }
}

function tagTest(glob: string): (tag: string) => boolean {
  const matches = glob.includes('*') ? picomatch(glob, { bash: true, dot: true }) : () => false;
  return (tag) => [tag, tag.replace(/^\w+:/, '')].some((form) => form === glob || matches(form));
}

async function commandRow(
  dataset: Dataset,
  { file, name, first, last, objects }: CommandPlace,
  run: RunId,
  options: RowOptions,
): Promise<CommandRow | null> {
  const opened = await openStoredFile(dataset, run, { file, objects }, options);
  return opened ? { file, name, sentences: sentencesOf(opened, first, last) } : null;
}

function sentencesOf(file: OpenFile, first: number, last: number): CommandRow['sentences'] {
  const { source, records, asts } = file;
  const goalsAfter = goalsAfterEach(file);
  return records.sentences.slice(first, last + 1).map(({ start, end, kind }, i) => ({
    start,
    end,
    line: source.lineAt(start),
    text: source.textOf({ start, end }),
    kind,
    goals: goalsAfter(first + i),
    ...(asts && { ast: asts[first + i] ?? null }),
  }));
}
