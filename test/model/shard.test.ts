import { expect, test } from 'vitest';

import { parseShard } from '../../src/cli/option-flags.js';
import { itemsInShard, shardProjects } from '../../src/model/shard.js';

const upTo = (count) => Array.from({ length: count }, (_, i) => i);

test('shards are even runs of neighbours that cover all, counted from 0 or from 1', () => {
  for (const size of upTo(20)) {
    for (const count of [1, 2, 3, 7]) {
      const from = (first) =>
        upTo(count).map((i) => itemsInShard(upTo(size), { index: first + i, count }));
      expect(from(1).flat()).toEqual(upTo(size));
      expect(
        from(0)
          .flat()
          .sort((a, b) => a - b),
      ).toEqual(upTo(size));
      expect(Math.max(...from(1).map(({ length }) => length))).toBe(Math.ceil(size / count));
    }
  }
});

test('projects are cut only where there are too few', () => {
  const shard = { index: 2, count: 3 };
  expect(shardProjects(['a', 'b', 'c'], shard)).toEqual([['b'], undefined]);
  expect(shardProjects(['a', 'b'], shard)).toEqual([['a', 'b'], shard]);
});

test.for(['4/3', '0/0', '1', '/3', '1.5/3'])('%s is no shard', (text) => {
  expect(() => parseShard(text)).toThrow('Expected a shard');
});
