import { groupBy } from '../collections/group.js';

/** A share of items is done on one session. A file has several only where a core would idle otherwise. */
export function partitionByFile<T>(
  items: T[],
  sessions: number,
  fileOf: (item: T) => string,
): T[][] {
  return [...groupBy(items, fileOf).values()].flatMap((ofFile) => {
    const count = Math.min(
      ofFile.length,
      Math.max(1, Math.round((sessions * ofFile.length) / items.length)),
    );
    return Array.from({ length: count }, (_, share) =>
      ofFile.filter((_item, i) => i % count === share),
    );
  });
}
