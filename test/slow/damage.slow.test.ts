import { cpSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { brotliCompressSync } from 'node:zlib';

import { beforeAll, expect, test } from 'vitest';

import { history, merge, repairsMine, verify } from '../../src/index.js';
import { coqtainer } from '../support/cli.js';
import { hashOfExports } from '../support/exports.js';
import { freshPath } from '../support/files.js';
import { smallHistory } from '../support/small-history.js';

const source = smallHistory();
const whole = freshPath('dataset');

async function make(dataset) {
  await history(source, { coq: '8.20', dataset });
  await repairsMine({ dataset });
}
beforeAll(() => make(whole));

/** It stays JSON of the right shape, so that only a hash can tell. */
const alter = (file) =>
  writeFileSync(
    file,
    readFileSync(file, 'utf8').replace('"repo"', '"oper"').replace('Small.', 'Large.'),
  );
const replace = (file) => writeFileSync(file, brotliCompressSync('[]'));
const cutShort = (file) => writeFileSync(file, readFileSync(file).subarray(0, -9));

/** Harms one file of each kind, in a copy, and returns what `verify` should say. */
function harmedCopy(harms) {
  const dataset = freshPath('dataset');
  cpSync(whole, dataset, { recursive: true });
  const names = readdirSync(dataset, { recursive: true }).sort();
  const harmed = harms.map(([pattern, harm, position = 0]) => {
    const file = path.join(dataset, names.filter((name) => pattern.test(name)).at(position));
    harm(file);
    return `${harm === rmSync ? 'missing' : 'damaged'} ${file}`;
  });
  return { dataset, harmed };
}

const [OBJECT, RUN, LOCK, REPAIR, PAIR] = [
  /\.br$/,
  /^runs\/./,
  /^locks\/./,
  /\.fails\./,
  /pair\.json$/,
];
const CASES = {
  'objects and repairs': [
    [OBJECT, cutShort],
    [OBJECT, replace, 1],
    [OBJECT, rmSync, -1],
    [REPAIR, alter],
    [PAIR, rmSync, -1],
  ],
  'runs and locks': [
    [RUN, alter],
    [RUN, rmSync, 1],
    [LOCK, cutShort, 2],
    [REPAIR, rmSync],
    [PAIR, cutShort, -1],
  ],
};
const REMEDIES = {
  'the commands that made them': make,
  'a merge': (dataset) => merge([whole], { dataset }),
};

for (const [remedy, restore] of Object.entries(REMEDIES)) {
  test.each(Object.entries(CASES))(
    `verify finds harm to %s, and ${remedy} can undo it`,
    async (_, harms) => {
      const { dataset, harmed } = harmedCopy(harms);
      const { exitCode, stdout } = await coqtainer(['verify', '--dataset', dataset]);
      expect(exitCode).toBe(1);
      expect(stdout.split('\n')).toHaveLength(harmed.length);
      for (const line of harmed)
        expect(stdout).toContain(line.replace(/^(missing .*)\.fails\..*/, '$1'));

      await restore(dataset);
      expect(await verify({ dataset })).toEqual(await verify({ dataset: whole }));
      expect(await hashOfExports({ dataset })).toBe(await hashOfExports({ dataset: whole }));
    },
  );
}
