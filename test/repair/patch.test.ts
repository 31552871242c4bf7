import { readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';

import { expect, test } from 'vitest';

import { patchBetween } from '../../src/repair/patch.js';
import { freshPath } from '../support/files.js';
import { git, repository } from '../support/git.js';

const numbers = Array.from({ length: 300 }, (_, i) => `${i * 7919}\n`).join('');

test.for([
  ['A.v', 'one\ntwo\n', 'one\n2\n'],
  ['no end.v', 'one\ntwo', 'one\n2'],
  ['dos.v', 'one\r\ntwo\r\nthree\r\n', 'one\r\n2\nthree\r\n'],
  ['mac.v', 'one\rtwo\r', 'one\r2\r'],
  ['deep/ü "x".v', '\ufeff∀ x\u2028\n-- a\n', '\ufeff∃ x\u2028\n++ b\n'],
  ['latin.v', Buffer.from(`${numbers}\xe9\n`, 'latin1'), Buffer.from(`${numbers}\xe8\n`, 'latin1')],
])(
  'Git applies the diffs of %s, both ways, after a trip through JSON',
  async ([file, ...texts]) => {
    const [from, to] = texts.map((text) => Buffer.from(text));
    const { folder } = repository({ [file]: from });
    for (const [a, b] of [
      [from, to],
      [to, from],
    ]) {
      const patch = freshPath('patch');
      writeFileSync(patch, JSON.parse(JSON.stringify(await patchBetween(file, a, b))));
      git(folder, 'apply', patch);
      expect(readFileSync(path.join(folder, file))).toEqual(b);
    }
  },
);
