import { createHash } from 'node:crypto';

import { jsonLines, TABLES } from '../../src/index.js';

/** For datasets that are too large to compare row by row. */
export async function hashOfExports(query, extras = ['ast', 'polish']) {
  const hash = createHash('sha256');
  for (const table of TABLES) {
    for await (const lines of jsonLines(table, { ...query, with: extras })) hash.update(lines);
  }
  return hash.digest('hex');
}
