import { expect, test } from 'vitest';

import { compareVersions } from '../../../src/project/opam/version.js';

test('orders versions as opam does', () => {
  const ordered = [
    '~~',
    '~',
    '0.1',
    '1.0~beta',
    '1.0',
    '1.0-test',
    '1.0a',
    '1.0+1',
    '1.0.1',
    '1.9',
    '1.10',
    '1.dev',
    'dev',
  ];
  expect(ordered.toReversed().sort(compareVersions)).toEqual(ordered);
  expect(compareVersions('8.020', '8.20')).toBe(0);
});
