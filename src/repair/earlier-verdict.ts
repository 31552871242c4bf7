import type { RepairEntry, RepairStore } from '../dataset/repair-store.js';
import type { RepairVerdict } from '../model/vocabulary.js';
import type { MineSettings } from '../options/history.js';

/** The verdict of an earlier call, or undefined if this call should check the repair again. */
export async function earlierVerdict(
  store: RepairStore,
  entries: RepairEntry[],
  { verify, retry, timeout }: MineSettings['mining'],
): Promise<RepairVerdict | undefined> {
  const settled = entries.find(({ verdict }) => verdict !== 'unchecked');
  if (settled || !verify) return (settled ?? entries[0])?.verdict;
  for (const entry of retry ? [] : entries)
    if (((await store.read(entry)).budget ?? 0) >= timeout) return 'unchecked';
  return undefined;
}
