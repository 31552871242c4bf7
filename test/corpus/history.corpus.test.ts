import { execaSync } from 'execa';
import { expect, test } from 'vitest';

import { history, repairsMine, repairsStats } from '../../src/index.js';
import { JOBS_VARIABLE, PROJECT_FOLDER } from '../../src/project/build-systems/build-system.js';
import { rowsOf } from '../support/extraction.js';
import { freshPath, writeFiles } from '../support/files.js';
import { commit, git } from '../support/git.js';
import { buildOf, planOf } from '../support/plans.js';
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

test("after each of 20 sampled `break_diff`s, the project's own build fails in that file", async () => {
  const rows = await rowsOf('repairs', { dataset, coq: '9.2' });
  const sample = rows.toSorted((a, b) => a.id.localeCompare(b.id)).slice(0, 20);
  expect(sample).toHaveLength(20);
  await using plan = await planOf(folder, { coq: '9.2' });
  await using built = await buildOf(plan);
  for (const { break_diff, error } of sample) {
    await using copy = await built.fork(built.limits.memory);
    await copy.run({ argv: ['git', 'apply'], cwd: PROJECT_FOLDER }, [break_diff]);
    const argv = ['sh', '-c', `exec 2>&1\n${plan.build.script}`];
    const { code, stdout } = await copy.attempt({
      argv,
      cwd: PROJECT_FOLDER,
      env: { [JOBS_VARIABLE]: '2' },
    });
    expect(code).not.toBe(0);
    expect(String(stdout)).toContain(`${error.file}", line ${error.line}`);
  }
});
