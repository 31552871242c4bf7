import { posix } from 'node:path';

import type { Command } from './commands.js';

/** A file's commands, by its path. */
export type Snapshot = Map<string, Command[]>;

/** Two files count as a rename if they share this fraction of the smaller one's commands. */
const MIN_SHARED = 0.5;

/** Pairs files by path, and then pairs deleted files with added ones by the commands they share. */
export function pairFiles(before: Snapshot, after: Snapshot): [Command[], Command[]][] {
  const pairs: [Command[], Command[]][] = [];
  for (const [file, commands] of after) {
    const old = before.get(file);
    if (old) pairs.push([old, commands]);
  }
  const onlyIn = (one: Snapshot, other: Snapshot) =>
    [...one]
      .filter(([file]) => !other.has(file))
      .map(([file, commands]) => ({
        base: posix.basename(file),
        commands,
        marks: new Set(commands.map((each) => each.localName ?? each.key)),
      }));
  const added = onlyIn(after, before);
  const options = onlyIn(before, after).flatMap((a) =>
    added.map((b) => {
      const shared = [...a.marks].filter((mark) => b.marks.has(mark)).length;
      const kept = shared / Math.max(1, Math.min(a.marks.size, b.marks.size));
      return { a, b, isRename: kept >= MIN_SHARED, weight: shared + Number(a.base === b.base) };
    }),
  );
  const taken = new Set<object>();
  for (const { a, b, isRename } of options.sort((x, y) => y.weight - x.weight)) {
    if (!isRename || taken.has(a) || taken.has(b)) continue;
    taken.add(a).add(b);
    pairs.push([a.commands, b.commands]);
  }
  return pairs;
}
