/** Splits work between machines that cannot talk to each other. */

/** Shard `index` of `count`. Index 0 is the same as `count`, so job arrays may start at 0 or 1. */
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
 * Shards by project if there are enough projects, since every shard within a project starts with a
 * clean build. Otherwise returns all projects, and the shard to apply within each of them.
 */
export function shardProjects<T>(
  projects: T[],
  shard: Shard | undefined,
): [T[], Shard | undefined] {
  return shard && projects.length >= shard.count
    ? [itemsInShard(projects, shard), undefined]
    : [projects, shard];
}
