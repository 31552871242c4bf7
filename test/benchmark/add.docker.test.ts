import { appendFileSync, cpSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';

import { execaSync } from 'execa';
import { beforeAll, describe, expect, test, vi } from 'vitest';

import {
  benchmarkAdd,
  benchmarkExtract,
  benchmarkImport,
  benchmarkPrepare,
  benchmarkSplit,
  readManifest,
  TABLES,
} from '../../src/index.js';
import * as runtimes from '../../src/runtime/runtime.js';
import { sha256 } from '../../src/text/hash.js';
import { places, proof, settingsOf } from '../support/benchmarks.js';
import { coqtainer } from '../support/cli.js';
import { rowsOf } from '../support/extraction.js';
import { freshPath, readFiles, writeFiles } from '../support/files.js';
import { commit, repository } from '../support/git.js';
import { freePort } from '../support/loopback.js';
import { expectLintClean } from '../support/opam-lint.js';
import { slowTest } from '../support/slow.js';

const flagsOf = ({ benchmark, dataset }) => ['--benchmark', benchmark, '--dataset', dataset];

describe('a benchmark of a repository, a folder and a tarball', () => {
  const at = places();
  const options = { ...at, coq: '8.20' };
  const repo = repository({
    _CoqProject: '-Q . R\nA.v\nB.v\n',
    'A.v': proof('a'),
    'B.v': `Require R.A. ${proof('b', '1 = 1')}`,
  });
  const folder = writeFiles({ 'C.v': proof('c') }, freshPath('my földer'));
  const tarball = freshPath('packed.tar.gz');
  let reports;

  beforeAll(async () => {
    execaSync('tar', ['-czf', tarball, '-C', writeFiles({ 'D.v': proof('d', '2 = 2') }), '.']);
    reports = [];
    for (const source of [repo.folder, folder, tarball])
      reports.push(await benchmarkAdd(source, options));
  });

  test('has each pinned and proved, in a file that opam accepts', async () => {
    expect(reports).toMatchObject([
      {
        project: 'repo',
        status: 'ok',
        commit: repo.id,
        coq: '8.20.1',
        files: 2,
        proofs: 2,
        tactics: 4,
      },
      { project: 'my-folder', status: 'ok', commit: null },
      { project: 'packed', status: 'ok' },
    ]);
    expect(await settingsOf('repo', at)).toMatchObject({
      url: { src: `./sources/repo-${repo.id.slice(0, 12)}.bundle#${repo.id}` },
      'x-coq': '8.20.1',
      'x-ocaml': '5.3.0',
      'x-toolchain': 'debian',
    });
    expect((await settingsOf('packed', at)).url.checksum).toEqual([
      `sha256=${sha256(readFileSync(tarball))}`,
    ]);
    await expectLintClean(at.benchmark);
  });

  test('holds no path of this machine', () => {
    const files = readFiles(at.benchmark);
    expect(Object.keys(files).filter((name) => name.startsWith('locks/'))).toHaveLength(3);
    for (const [name, text] of Object.entries(files)) expect(text, name).not.toContain(tmpdir());
  });

  test('gives no data in another environment than the locked one, until it is locked anew', async () => {
    const copy = { ...places(), projects: ['packed'] };
    cpSync(at.benchmark, copy.benchmark, { recursive: true });
    const [name, text] = Object.entries(readFiles(copy.benchmark)).find(([each]) =>
      each.startsWith('locks/packed'),
    );
    const lock = JSON.parse(text);
    lock.contents.ocaml = '5.3.1';
    writeFileSync(`${copy.benchmark}/${name}`, JSON.stringify(lock));
    // As on a cluster, where no image can be built to meet it.
    const builder = vi.spyOn(runtimes, 'buildsImages').mockReturnValue(false);
    const refused = await benchmarkExtract(copy).finally(() => builder.mockRestore());
    expect(refused).toMatchObject([{ status: 'failed', error: /has no image/ }]);

    await benchmarkPrepare({ ...copy, force: true });
    expect(readFiles(copy.benchmark)[name]).toBe(text);
  });

  test('is not changed by adding again, even once the sources have moved on', async () => {
    const before = readFiles(at.benchmark);
    commit(repo.folder, { 'A.v': 'Broken.' });
    appendFileSync(`${folder}/C.v`, 'Broken.');
    for (const source of [repo.folder, repo.url, folder, tarball])
      expect(await benchmarkAdd(source, options)).toMatchObject({ status: 'ok', skipped: true });
    await expect(benchmarkAdd(tarball, { ...options, name: 'repo' })).rejects.toThrow(
      'has a repo from',
    );
    expect(readFiles(at.benchmark)).toEqual(before);
  });

  test('gives the same data from a copy of its folder alone, and resumes', async () => {
    const copy = places();
    cpSync(at.benchmark, copy.benchmark, { recursive: true });
    for (const source of [repo.folder, folder, tarball]) rmSync(source, { recursive: true });
    await benchmarkExtract({ ...copy, projects: ['packed'] });
    expect((await benchmarkExtract(copy)).map(({ skipped }) => skipped)).toEqual([
      false,
      true,
      false,
    ]);
    for (const table of TABLES) expect(await rowsOf(table, copy)).toEqual(await rowsOf(table, at));
  });

  test('is extracted again where its objects are lost', async () => {
    const query = { ...at, project: 'repo' };
    const steps = await rowsOf('steps', query);
    const copy = { ...query, dataset: freshPath('dataset'), projects: ['repo'] };
    cpSync(at.dataset, copy.dataset, { recursive: true });
    rmSync(`${copy.dataset}/objects`, { recursive: true });
    expect(await benchmarkExtract(copy)).toMatchObject([{ status: 'ok', skipped: false }]);
    expect(await rowsOf('steps', copy)).toEqual(steps);
  });

  test("runs the caller's functions on each file, and lets their errors through", async () => {
    const seen = [];
    await benchmarkExtract({
      ...at,
      projects: ['repo'],
      onRecords: ({ file, proofs, steps }) => seen.push([file.file, proofs[0].name, steps.length]),
      onSession: async (session) =>
        seen.push([session.file, (await session.execute('Check 1.')).ok]),
    });
    expect(seen).toEqual([
      ['A.v', 'R.A.a', 2],
      ['B.v', 'R.B.b', 2],
      ['A.v', true],
      ['B.v', true],
    ]);
    const mine = new Error('mine');
    await expect(benchmarkExtract({ ...at, onRecords: () => Promise.reject(mine) })).rejects.toBe(
      mine,
    );
  });

  test('is split by dependency, and exported by part', async () => {
    const exported = (part) => coqtainer(['export', 'proofs', '--split', part, ...flagsOf(at)]);
    expect((await exported('test')).stderr).toContain('has not been split');
    await (await readManifest('my-folder', at)).set('x-split', 'valid').write();
    const { overlaps } = await benchmarkSplit({ ...at, by: 'dependency' });
    expect(overlaps).toMatchObject([{ name: 'C.c', part: 'valid', train: { name: 'R.A.a' } }]);
    const names = async (part) =>
      (await exported(part)).stdout.split('\n').map((line) => JSON.parse(line).name);
    // R.A.a has the statement of C.c.
    expect([await names('train'), await names('valid'), await names('test')]).toEqual([
      ['D.d'],
      ['C.c'],
      ['R.B.b'],
    ]);
  });
});

test('takes the newest Coq that works within the bounds', async () => {
  const source = writeFiles({
    'p.opam': 'depends: ["coq" {>= "8.13" & < "9"}]',
    // Coq 8.20 no longer has this library.
    'A.v': `Require Coq.Arith.Plus. ${proof('a')}`,
  });
  const report = await benchmarkAdd(source, { ...places(), toolchain: 'debian' });
  expect(report).toMatchObject({
    status: 'ok',
    coq: '8.16.1',
    attempts: [{ error: expect.stringContaining('A.v failed') }, { error: null }],
  });
});

slowTest("infers a dependency from the build's errors, and says so", async () => {
  const files = {
    'A.v.in': 'From Bignums Require BigN.',
    'p.opam': 'build: [["cp" "A.v.in" "A.v"] ["coqc" "A.v"]]',
  };
  const at = places();
  const { exitCode, stderr } = await coqtainer([
    'benchmark',
    'add',
    writeFiles(files),
    '--coq',
    '8.20',
    ...flagsOf(at),
  ]);
  expect([exitCode, stderr]).toEqual([
    0,
    expect.stringContaining('coq-bignums, because A.v requires Bignums.BigN'),
  ]);
  const manifest = await readManifest('project', at);
  expect(manifest.lookup('depends')).toContain('coq-bignums');
  expect(manifest.lookup('x-inferred')).toEqual(['coq-bignums']);
});

slowTest(
  'prepares what it can of an import, says why not for the rest, and skips what works',
  async () => {
    const at = places();
    const good = repository({ 'A.v': proof('a') });
    const urls = {
      away: `http://127.0.0.1:${await freePort()}/away`,
      bad: repository({ 'A.v': 'Broken.' }).url,
      good: good.url,
    };
    const modules = Object.entries(urls).map(
      ([name, url]) => `[submodule "${name}"]\nurl = ${url}\n`,
    );
    await benchmarkImport(`${writeFiles({ '.gitmodules': modules.join('') })}/.gitmodules`, at);
    writeFiles({ 'broken.opam': '\nbuild: [', 'nowhere.opam': '' }, at.benchmark);

    const { exitCode, stdout } = await coqtainer([
      'benchmark',
      'prepare',
      '--coq',
      '8.20',
      ...flagsOf(at),
    ]);
    expect(exitCode).toBe(3);
    expect(stdout.split('\n').slice(1)).toEqual(
      [
        /^away +failed +Could not clone/,
        /^bad +failed +A.v failed. Log: /,
        /^broken +failed .*line 2/,
        /^good +ok +8.20.1 +1 +1$/,
        /^nowhere +failed .*has no URL/,
        /^5 projects, 1 ok$/,
      ].map((line) => expect.stringMatching(line)),
    );
    expect((await settingsOf('good', at)).url.src).toBe(`git+${good.url}#${good.id}`);
    expect((await benchmarkExtract(at)).map(({ status }) => status)).toEqual([
      'unprepared',
      'unprepared',
      'failed',
      'ok',
      'unprepared',
    ]);

    const again = async () => (await benchmarkPrepare({ ...at, projects: ['good'] }))[0];
    appendFileSync(`${at.benchmark}/good.opam`, '# Only a comment\n');
    expect(await again()).toMatchObject({ status: 'ok', skipped: true });
    await (await readManifest('good', at)).set('build', ['false']).write();
    expect(await again()).toMatchObject({ status: 'failed', skipped: false });
  },
);
