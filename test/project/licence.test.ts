import { expect, test } from 'vitest';

import { licenceOf } from '../../src/project/licence.js';
import { loadProject } from '../../src/project/project.js';
import { writeFiles } from '../support/files.js';

test.for([
  [{ 'a.opam': 'license: "MIT"', 'b.opam': 'license: ["MIT" "ISC"]', LICENSE: '' }, 'MIT AND ISC'],
  [{ 'COPYING.md': '' }, 'see COPYING.md'],
  [{ 'vendor/LICENSE': '' }, null],
])('the licence of %j is %s', async ([files, licence]) => {
  await using project = await loadProject(writeFiles({ 'A.v': '', ...files }));
  expect(licenceOf(project)).toBe(licence);
});
