// Each file in fixtures/releases lists what one release offered. Never edit one.
import { readdirSync, readFileSync } from 'node:fs';

import { describe, expect, test } from 'vitest';

import { publicApi } from '../../scripts/public-api.js';
import * as library from '../../src/index.js';
import { fixture } from '../support/files.js';

const today = new Set(await publicApi());

describe.for(readdirSync(fixture('releases')))('the release %s', (name) => {
  const released = readFileSync(fixture(`releases/${name}`), 'utf8')
    .trimEnd()
    .split('\n');

  test('keeps every export, option, field, command and flag', () => {
    expect(released).toContain('coqtainer extract --jobs is -j');
    expect(released.filter((line) => !today.has(line))).toEqual([]);
  });

  test('keeps its functions and classes at run time', () => {
    const values = released.flatMap((line) => /^value (\w+)$/.exec(line)?.[1] ?? []);
    const classes = ['CoqtainerError', 'Manifest', 'SexpReader', 'SexpSyntaxError'];
    expect([...values, ...classes].filter((each) => !(each in library))).toEqual([]);
  });
});
