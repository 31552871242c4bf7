import { expect, test } from 'vitest';

import { nameAtEndOf } from '../../src/project/url.js';

test.each([
  '/home/me/lib/',
  '/home/me/archive/lib.tar.gz',
  'git@host.test:team/lib.git',
  'https://host.test/files/lib.tgz?download=1',
  'https://host.test/team/lib/archive/refs/heads/master.tar.gz',
  'https://host.test/team/group/lib/-/archive/v1/lib-v1.tar.bz2',
])('names the project at %s', (source) => {
  expect(nameAtEndOf(source)).toBe('lib');
});
