import { expect, test } from 'vitest';

import { chooseToolchain } from '../../src/image/choose-toolchain.js';
import { readOpamPackage } from '../../src/project/opam/packages.js';

const choose = (depends, coq) =>
  chooseToolchain([readOpamPackage('p.opam', `depends: [${depends}]`)], coq);

test('takes the newest Coq that the bounds allow', () => {
  expect(choose('"coq" {>= "8.18" & < "8.21~"}')).toMatchObject({
    toolchain: { coq: '8.20.1' },
    reason: 'it is the newest that the opam file allows',
    warnings: [],
  });
});

test('refuses bounds that no toolchain meets, unless --coq overrides them', () => {
  const depends = '"coq" {>= "8.3" & < "8.4~"}';
  expect(() => choose(depends)).toThrow(
    expect.objectContaining({ code: 'no-toolchain', hint: expect.stringContaining('--coq') }),
  );
  expect(choose(depends, '8.20').warnings).toEqual([
    'p.opam asks for coq >= 8.3 & < 8.4~; --coq overrides that with 8.20.1.',
  ]);
});

test('warns of a dependency that Debian has only in another version', () => {
  expect(choose('"coq-ext-lib" {< "0.11"}', '8.20').warnings).toEqual([
    'p.opam asks for coq-ext-lib < 0.11; Debian has 0.13.0.',
  ]);
});

test('lists the known versions for an unknown one', () => {
  expect(() => choose('', '8.2')).toThrow(
    expect.objectContaining({ code: 'usage', hint: expect.stringContaining('8.20') }),
  );
});
