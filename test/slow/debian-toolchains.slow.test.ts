import { expect, test } from 'vitest';

import { build } from '../../src/index.js';
import { fixture, readFiles, writeFiles } from '../support/files.js';

test.each([
  ['8.12', '8.12.0'],
  ['8.16', '8.16.1'],
  ['9.2', '9.2.0'],
])("Debian's Coq %s builds a project under the trace", async (coq, exact) => {
  const source = writeFiles({ ...readFiles(fixture('broken')), 'Bad.v': 'Require Import 3 +.' });
  const result = await build(source, { coq, toolchain: 'debian' });
  expect(result).toMatchObject({ coq: exact, status: 'partial' });
  expect(Object.fromEntries(result.files.map(({ file, status }) => [file, status]))).toEqual({
    'Good.v': 'ok',
    'Bad.v': 'failed',
    'OpenComment.v': 'failed',
    'NeedsBad.v': 'blocked',
    'Stray.v': 'not-built',
  });
  expect(result.files.find(({ file }) => file === 'Good.v').args.slice(-4)).toEqual([
    '-Q',
    '.',
    'Broken',
    'Good.v',
  ]);
});
