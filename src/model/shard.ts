/** Splits work between machines that cannot talk to each other. */

/** Part `index` of `count`. 0 is the same part as `count`, so arrays may start at either. */
export interface Shard {
  index: number;
  count: number;
}

/** Items that are next to each other stay together. */
export function itemsInShard<T>(items: T[], shard: Shard | undefined): T[] {
  if (!shard) return items;
  const boundary = (parts: number) => Math.ceil((items.length * parts) / shard.count);
  const position = shard.index || shard.count;
  return items.slice(boundary(position - 1), boundary(position));
}

/**
 * Whole projects where there are enough, since each part of one starts with a clean build. Otherwise
 * every project, and the shard that is left to apply within it.
 */
export function shardProjects<T>(
  projects: T[],
  shard: Shard | undefined,
): [T[], Shard | undefined] {
  return shard && projects.length >= shard.count
    ? [itemsInShard(projects, shard), undefined]
    : [projects, shard];
}
