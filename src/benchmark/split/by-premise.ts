/** Holds out proofs so that each has a premise that no proof in training has. */
import { compareKeys } from '../../collections/compare-keys.js';
import { groupBy } from '../../collections/group.js';
import type { Part } from '../../model/parts.js';
import { allot, seededRandom, type SplitSettings } from './settings.js';
import type { Theorem } from './theorems.js';

/** `trained` are the theorems that are in training already, and stay there. */
export function splitByPremise(
  theorems: Theorem[],
  trained: Theorem[],
  settings: SplitSettings,
): Map<Theorem, Part> {
  const known = new Set(trained.flatMap(({ premises }) => [...premises]));
  const pairs = theorems.flatMap((theorem) =>
    [...theorem.premises].map((premise) => ({ premise, theorem })),
  );
  // The rarest come first, since every user of a premise has to be held out with it. One that all
  // its users both name and use is new to training by either measure.
  const groups = [
    ...groupBy(
      pairs.filter(({ premise }) => !known.has(premise)),
      ({ premise }) => premise,
    ),
  ]
    .map(([premise, own]) => {
      const users = own.map(({ theorem }) => theorem);
      const isEvident = users.every(({ evidentPremises }) => evidentPremises?.has(premise));
      return { users, rank: [Number(!isEvident), users.length, seededRandom(settings, premise)] };
    })
    .sort((a, b) => compareKeys(a.rank, b.rank));

  const quotas = groupBy(allot(settings, theorems.length), (part) => part);
  const parts = new Map<Theorem, Part>();
  for (const part of ['test', 'valid'] as const) {
    let room = quotas.get(part)?.length ?? 0;
    for (const { users } of groups) {
      const free = users.filter((theorem) => !parts.has(theorem));
      if (free.length > room) continue;
      for (const theorem of free) parts.set(theorem, part);
      room -= free.length;
    }
  }
  return parts;
}
