import { describe, expect, test } from 'vitest';

import { extractAll } from '../support/extraction.js';
import { writeFiles } from '../support/files.js';
import { describeSetup, NEWEST } from '../support/setups.js';
import { checkLikeCoqc } from './check-like-coqc.js';

const BESIDE_SERTOP = describeSetup({ coq: '8.20', backend: 'coqidetop', hasProbe: true });

for (const setup of [...NEWEST, BESIDE_SERTOP]) describe(setup.title, () => checkLikeCoqc(setup));

test('sertop binds the name of a file to one folder, as elpi requires', async () => {
  const source = writeFiles({
    _CoqProject: '-Q . Mine\nA.v',
    'A.v': 'From Mine Extra Dependency "a.txt".',
    'a.txt': '',
  });
  const { file } = await extractAll(source, { prover: 'sertop' });
  expect(file('A.v')).toMatchObject({ status: 'ok', backend: 'sertop', warnings: [] });
});
