import { expect, test } from 'vitest';

import { nameAtEndOf, redactCredentials } from '../../src/project/url.js';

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

test.each([
  ['https://me:s3cret@host.test/a.git', 'https://host.test/a.git'],
  ['https://s3cret@host.test/a.git', 'https://host.test/a.git'],
  ['https://me:s3/cret@host.test/a.git', 'https://host.test/a.git'],
  ['ftps://me:s3cret@host.test/a.tgz', 'ftps://host.test/a.tgz'],
  ['ssh://git:s3cret@host.test/a.git', 'ssh://git@host.test/a.git'],
  ['https://host.test/a.tgz?until=2030-01-01T00:00:00Z&key=s3cret', 'https://host.test/a.tgz'],
  [
    'Could not get https://host.test/a?key=id:s3cret: 404.',
    'Could not get https://host.test/a: 404.',
  ],
  ['https://host.test:8443/a@v1.tgz', 'https://host.test:8443/a@v1.tgz'],
  ['git+ssh://git@host.test:22/a.git', 'git+ssh://git@host.test:22/a.git'],
  ['git@host.test:team/a.git', 'git@host.test:team/a.git'],
  ['file:///home/me@work/a', 'file:///home/me@work/a'],
])('keeps no secret of %s, and all else', (text, redacted) => {
  expect(redactCredentials(text)).toBe(redacted);
});
