/** Checks and stores the groups of a pair, once its single repairs have their verdicts. */
import { rm } from 'node:fs/promises';

import type { PairId, RepairStore, StoredRepair } from '../dataset/repair-store.js';
import type { MineSettings } from '../options/history.js';
import { compareText } from '../text/compare.js';
import type { Candidate } from './changes.js';
import { fullNamesDeclaredIn } from './commands.js';
import { earlierVerdict } from './earlier-verdict.js';
import { brokenFilesOf, findGroups, type Group, type Member } from './groups.js';
import { groupTags } from './tags.js';
import { diffsOf, type PairContext, toStoredRepair } from './to-stored-repair.js';
import type { VariantResult } from './variants/variant.js';

export class PairGroups {
  /** How many fail. */
  count = 0;
  readonly pending: Group[] = [];

  private constructor(
    private readonly store: RepairStore,
    private readonly pair: PairId,
  ) {}

  /** It removes the stored groups whose members are no longer those of a group. */
  static async find(
    store: RepairStore,
    pair: PairId,
    candidates: Candidate[],
    mining: MineSettings['mining'],
  ): Promise<PairGroups> {
    const entries = await store.entriesOf(pair);
    const failed = new Map(
      entries.flatMap((each) => (each.verdict === 'fails' ? [[each.id, each]] : [])),
    );
    const failing: Member[] = [];
    for (const candidate of candidates) {
      const entry = failed.get(candidate.id);
      if (entry) failing.push({ candidate, repair: await store.read(entry) });
    }
    failing.sort(
      ({ repair: a }, { repair: b }) => compareText(a.file, b.file) || a.start - b.start,
    );
    const groups = findGroups(failing);

    for (const { id, isGroup, file } of entries)
      if (isGroup && !groups.some((group) => group.id === id)) await rm(file, { force: true });
    const found = new PairGroups(store, pair);
    for (const group of groups) {
      const earlier = entries.filter(({ id }) => id === group.id);
      const verdict = await earlierVerdict(store, earlier, mining);
      if (verdict === 'fails') found.count++;
      if (!verdict) found.pending.push(group);
    }
    return found;
  }

  async record(
    group: Group,
    result: VariantResult,
    facts: PairContext,
    subfolder: string,
  ): Promise<void> {
    const { id, members } = group;
    const repairs = members.map(({ repair }) => repair);
    const joined = (field: 'old_text' | 'new_text') =>
      repairs.map((each) => each[field]).join('\n\n');
    const description = { tags: groupTags(repairs), causes: outerCauses(group) };
    const fix = {
      new_text: joined('new_text'),
      ...(await diffsOf(brokenFilesOf(group), subfolder)),
    };
    await this.store.save(this.pair, {
      ...toStoredRepair({ ...members[0].candidate, id }, description, result, facts, fix),
      old_text: joined('old_text'),
      members: repairs.map((each) => ({ id: each.id, old: each.old, new: each.new })),
    });
    if (result.verdict === 'fails') this.count++;
  }
}

/** Leaves out the causes that are members themselves, since repairing those is part of the task. */
function outerCauses({ members }: Group): StoredRepair['causes'] {
  if (members.some(({ repair }) => !repair.causes)) return undefined;
  const own = new Set(members.flatMap(({ candidate }) => fullNamesDeclaredIn(candidate.old)));
  const causes = members.flatMap(({ repair }) => repair.causes ?? []);
  const outer = causes.filter(({ name }) => !own.has(name));
  return [...new Map(outer.map((each) => [each.name, each])).values()];
}
