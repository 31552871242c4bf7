import { groupBy } from '../collections/group.js';

/**
 * Groups items by file, each group for one session. A file is split over several groups only if a
 * core would otherwise be idle.
 */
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
