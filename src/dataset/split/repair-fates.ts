/**
 * A repair goes where its new command goes, and leaks if its old command or its new one does. A group
 * goes where its first member goes, and leaks unless all of them are kept there.
 */
import { UNASSIGNED } from '../../model/parts.js';
import { type Dataset, runName } from '../dataset.js';
import { runOfRepair, type StoredRepair } from '../repair-store.js';
import type { IndexedProof } from './proof-index.js';
import type { Fate, Selection } from './selection.js';

export function repairFates(
  dataset: Dataset,
  { part }: Selection,
): (repair: StoredRepair) => Promise<Fate> {
  if (!part) return () => Promise.resolve('kept');
  const { splitter, name } = part;
  // Repairs come pair by pair, so the last run of each side is enough to keep.
  const runs = new Map<string, { key: string; proofs: Map<string, IndexedProof[]> | undefined }>();

  async function proofOf(
    repair: StoredRepair,
    side: 'old' | 'new',
  ): Promise<IndexedProof | undefined> {
    const id = runOfRepair(repair, side);
    if (runs.get(side)?.key !== runName(id)) {
      const stored = await dataset.findRun(id);
      runs.set(side, { key: runName(id), proofs: stored && (await splitter.index.ofRun(stored)) });
    }
    const { file, name: command } = repair[side];
    return runs
      .get(side)
      ?.proofs?.get(file)
      ?.find((proof) => proof.name === command);
  }

  async function fateOf(repair: StoredRepair): Promise<Fate> {
    const proofs = [await proofOf(repair, 'new'), await proofOf(repair, 'old')];
    const own = splitter.partOf(repair.project, repair.new.file, proofs[0]?.name);
    if ((own ?? UNASSIGNED) !== name) return 'elsewhere';
    return proofs.some((proof) => proof && splitter.leaks(proof, own)) ? 'leak' : 'kept';
  }

  return async (repair) => {
    const fate = await fateOf(repair);
    for (const member of fate === 'kept' ? (repair.members ?? []) : [])
      if ((await fateOf({ ...repair, ...member })) !== 'kept') return 'leak';
    return fate;
  };
}
