/** A benchmark's theorems, each with every version that the last check or the dataset has of it. */
import { existsSync } from 'node:fs';
import path from 'node:path';

import { Dataset } from '../../dataset/dataset.js';
import { type IndexedProof, ProofIndex } from '../../dataset/split/proof-index.js';
import { DATASET_MARKER } from '../../files/locations.js';
import { DEFAULT_DATASET } from '../../model/vocabulary.js';
import type { Member } from './member.js';

export interface StatementPlace {
  project: string;
  file: string;
  name: string;
}

export interface Theorem extends StatementPlace {
  /** Two theorems that share one of these count as the same. */
  keys: Set<string>;
  /** The time of its first commit. It is empty if a run with no date has it, and absent if no run does. */
  firstSeen?: string;
  /** The globals that any version names or uses. */
  premises: Set<string>;
  /** The globals that every version both names and uses. */
  evidentPremises?: Set<string>;
}

/** `folder` need not be a dataset. */
export async function readTheorems(
  members: Member[],
  { folder = DEFAULT_DATASET, withPremises }: { folder?: string; withPremises: boolean },
): Promise<Theorem[]> {
  const theorems = new Map<string, Theorem>();
  const add = (place: StatementPlace, keys: string[]): Theorem => {
    const id = JSON.stringify(place);
    const theorem = theorems.get(id) ?? { ...place, keys: new Set(), premises: new Set() };
    theorems.set(id, theorem);
    for (const key of keys) theorem.keys.add(key);
    return theorem;
  };

  const hasDataset = existsSync(path.join(folder, DATASET_MARKER));
  const index = hasDataset
    ? new ProofIndex(await Dataset.open(folder), { withPremises })
    : undefined;
  for (const { name: project, files } of members) {
    for (const { file, statements } of files.filter(({ ok }) => ok))
      for (const [name, ...keys] of statements) add({ project, file, name }, keys);
    for await (const stored of index?.dataset.runs({ project }) ?? []) {
      for (const [file, proofs] of (await index?.ofRun(stored)) ?? [])
        for (const proof of proofs)
          addVersion(
            add({ project, file, name: proof.name }, proof.keys),
            proof,
            stored.run.commit_date ?? '',
          );
    }
  }
  return [...theorems.values()];
}

function addVersion(theorem: Theorem, { premises, uses }: IndexedProof, time: string): void {
  const { firstSeen = time, evidentPremises } = theorem;
  theorem.firstSeen = time < firstSeen ? time : firstSeen;
  for (const name of [...(premises ?? []), ...(uses ?? [])]) theorem.premises.add(name);
  const isEvident = (name: string) =>
    (uses?.includes(name) ?? true) && (evidentPremises?.has(name) ?? true);
  theorem.evidentPremises = new Set(premises?.filter(isEvident));
}
