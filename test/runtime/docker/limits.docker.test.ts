import { afterEach, expect, test, vi } from 'vitest';

import { extract, history } from '../../../src/index.js';
import { connectEngine } from '../../../src/runtime/docker/connect.js';
import { freshPath, writeFiles } from '../../support/files.js';
import { commit, repository } from '../../support/git.js';

const coq = '8.20';
const GOOD = { 'A.v': 'Lemma a : True.\nProof. exact I. Qed.\n' };

afterEach(() => void vi.unstubAllEnvs());

test('a build that fills /tmp is told so', async () => {
  const options = { coq, dataset: freshPath('dataset'), build: 'cat /dev/zero >/tmp/all' };
  expect(await extract(writeFiles(GOOD), { ...options, memory: 2 ** 27 })).toMatchObject({
    error: /filled its \/tmp/,
  });
});

test("a runaway build costs no other commit, nor the engine's log", async () => {
  vi.stubEnv('COQTAINER_MAX_LOG', '1m');
  const { folder } = repository({ ...GOOD, Makefile: 'all:\n\tyes\n' });
  commit(folder, { Makefile: 'all:\n\tcoqc A.v\n' });
  const { docker } = await connectEngine();
  let drivers;
  const onProgress = ({ text }) => {
    if (!text.includes('Compiling')) return;
    drivers ??= docker
      .listContainers({ filters: { label: [`coqtainer.origin=${folder} with Coq 8.20.1`] } })
      .then(([{ Id }]) => docker.getContainer(Id).inspect());
  };
  const commits = await history(folder, { coq, dataset: freshPath('dataset'), onProgress });
  expect(commits.map(({ built }) => built)).toEqual([false, true]);
  expect((await drivers).HostConfig.LogConfig.Type).toBe('none');
});
