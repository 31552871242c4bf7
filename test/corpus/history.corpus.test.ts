import { writeFileSync } from 'node:fs';

import { execaSync } from 'execa';
import { expect, test } from 'vitest';

import { build, history, repairsMine, repairsStats } from '../../src/index.js';
import { rowsOf } from '../support/extraction.js';
import { freshPath, writeFiles } from '../support/files.js';
import { commit, git } from '../support/git.js';
import { download, PROJECTS } from './download.js';
import { expectFilesOf } from './expected.js';

const RELEASES = ['stdpp-old', 'stdpp', 'stdpp-new'].map((name) =>
  PROJECTS.find((each) => each.name === name),
);
const folder = writeFiles({}, freshPath('stdpp'));
const dataset = freshPath('dataset');

test.for(RELEASES)('$name is committed and extracted', async (release) => {
  git(folder, 'init', '--quiet');
  git(folder, 'rm', '-r', '--quiet', '--ignore-unmatch', '.');
  execaSync('tar', ['-xf', await download(release), '-C', folder, '--strip-components=1']);
  const id = commit(folder, {}, release.name);
  expect(
    await history(folder, { dataset, commits: [id], coq: release.coq, detail: 'text' }),
  ).toMatchObject([{ built: true }]);
  await expectFilesOf(release, { dataset, commit: id });
});

test('they are mined', async () => {
  expect(await repairsMine({ dataset, timeout: 2, detail: 'text' })).toMatchObject({
    pairs: 2,
    failures: [],
  });
  const { fails, passes, unchecked } = await repairsStats({ dataset });
  console.log({ fails, passes, unchecked });
  expect(Math.min(fails, passes)).toBeGreaterThan(0);
});

test("the project's own build fails where a sample of them says", async () => {
  const rows = await rowsOf('repairs', { dataset, coq: '9.2' });
  for (const row of rows.toSorted((a, b) => a.id.localeCompare(b.id)).slice(0, 5)) {
    const patch = freshPath('patch');
    writeFileSync(patch, row.break_diff);
    git(folder, 'apply', patch);
    const { files } = await build(folder, { coq: '9.2' });
    expect(files.filter(({ status }) => status === 'failed').map(({ file }) => file)).toContain(
      row.error.file,
    );
    git(folder, 'checkout', '.');
  }
});
