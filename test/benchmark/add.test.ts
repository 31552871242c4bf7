/** What `benchmark add` writes, on a scripted runtime. add.docker.test.ts has real builds. */
import { appendFileSync, existsSync, readFileSync } from 'node:fs';

import { execaSync } from 'execa';
import { expect, test } from 'vitest';

import { benchmarkAdd } from '../../src/index.js';
import { sha256 } from '../../src/text/hash.js';
import { places, proof, settingsOf } from '../support/benchmarks.js';
import { rowsOf } from '../support/extraction.js';
import { readFiles, writeFiles } from '../support/files.js';
import { commit, git, repository } from '../support/git.js';
import { serve } from '../support/loopback.js';
import { compileByText, useScriptedRuntime } from '../support/scripted-runtime.js';

const compile = (call) =>
  call.text.includes('From Rare')
    ? 'Error: Cannot find a physical path bound to logical path Thing with prefix Rare.'
    : compileByText(call);

test('keeps a project that works in part, which ignoring the bad file then fixes', async () => {
  useScriptedRuntime({ compile });
  const options = { ...places(), coq: '8.20' };
  const source = writeFiles({ 'A.v': proof('a'), 'Bad.v': 'From Rare Require Thing.' });
  expect(await benchmarkAdd(source, options)).toMatchObject({
    status: 'partial',
    error: 'Bad.v failed. No known package has Rare.Thing.',
  });
  appendFileSync(`${options.benchmark}/project.opam`, '# Mine\nx-note: "kept"\n');
  expect(await benchmarkAdd(source, { ...options, ignore: ['Bad.v'] })).toMatchObject({
    status: 'ok',
    files: 1,
  });
  expect(readFileSync(`${options.benchmark}/project.opam`, 'utf8')).toContain(
    '# Mine\nx-note: "kept"\n',
  );
  expect(await rowsOf('files', options)).toMatchObject([{ status: 'ok' }, { status: 'not-built' }]);
});

test('writes nothing for a project that does not build, or for a name that leads outside', async () => {
  useScriptedRuntime({ compile });
  const options = { ...places(), coq: '8.20' };
  writeFiles({}, options.benchmark);
  const source = writeFiles({ 'A.v': 'Broken.' });
  expect(await benchmarkAdd(source, options)).toMatchObject({
    status: 'failed',
    error: 'A.v failed.',
  });
  await expect(benchmarkAdd(source, { ...options, name: '../out' })).rejects.toThrow(
    'cannot be the name',
  );
  await expect(benchmarkAdd(source, { ...options, submodule: true })).rejects.toThrow(
    'not exactly a Git commit',
  );
  expect(readFiles(options.benchmark)).toEqual({});
});

test.for(['url', 'folder'])(
  'records a submodule from its %s, and moves a pin only when told',
  async (form) => {
    useScriptedRuntime({ compile });
    const repo = repository({ 'A.v': proof('a') });
    const top = repository({ README: '' }).folder;
    const options = { ...places(), benchmark: top, coq: '8.20', submodule: true };
    await benchmarkAdd(repo[form], options);
    const later = commit(repo.folder, { 'A.v': proof('later') });
    expect(await benchmarkAdd(repo[form], options)).toMatchObject({ commit: repo.id });
    expect(await benchmarkAdd(repo[form], { ...options, update: true })).toMatchObject({
      commit: later,
    });
    expect(readFileSync(`${top}/.gitmodules`, 'utf8')).toBe(
      `[submodule "projects/repo"]\n\tpath = projects/repo\n\turl = ${repo.url}\n`,
    );
    git(top, 'submodule', 'update', '--init');
    expect(readFileSync(`${top}/projects/repo/A.v`, 'utf8')).toBe(proof('later'));
  },
);

test('pins a download by its checksum, without the credentials of its URL', async () => {
  useScriptedRuntime({ compile });
  const at = places();
  const bytes = execaSync('tar', ['-c', '-C', writeFiles({ 'A.v': proof('a') }), '.'], {
    encoding: 'buffer',
  }).stdout;
  const address = await serve((_, response) => response.end(bytes));
  await benchmarkAdd(`http://${address}/p.tar?token=secret`, { ...at, coq: '8.20' });
  expect((await settingsOf('p', at)).url).toEqual({
    src: `http://${address}/p.tar`,
    checksum: [`sha256=${sha256(bytes)}`],
  });
  expect(existsSync(`${at.benchmark}/sources`)).toBe(false);
});
