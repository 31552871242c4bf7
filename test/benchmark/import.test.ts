import { readdirSync, readFileSync } from 'node:fs';
import path from 'node:path';

import { describe, expect, test } from 'vitest';

import { benchmarkImport, benchmarkSplit, readManifest } from '../../src/index.js';
import { coqtainer } from '../support/cli.js';
import { fixture, freshPath, readFiles, writeFiles } from '../support/files.js';
import { git, repository } from '../support/git.js';
import { parseLines } from '../support/sample-dataset.js';

const [PRISM, SPLITS] = ['metadata.yml', 'splits.json'].map((name) => fixture(`imports/${name}`));
const MODULES = '[submodule "a"]\n\tpath = libs/a\n\turl = https://me:secret@example.org/a.git\n';
const make = { opam: 'make' };

async function imported(file, benchmark = freshPath('benchmark')) {
  const { projects } = await benchmarkImport(file, { benchmark });
  return { benchmark, projects, manifest: (name) => readManifest(name, { benchmark }) };
}
const fileWith = (content, name = 'input') => `${writeFiles({ [name]: content })}/${name}`;
const jsonIn = (file) => JSON.parse(readFileSync(file, 'utf8'));

describe("PRISM's metadata", () => {
  const commit = '1234567890123456789012345678901234567890';

  test('gives what PRISM would at each commit and version', async () => {
    const lists = await (await imported(PRISM)).manifest('lists');
    expect(lists.settingsAt({ commit, coq: '8.10.2' })).toMatchObject({
      url: { src: `git+https://example.org/lists.git#${commit}` },
      'x-coq': '8.10.2',
      'x-ocaml': '4.09.1',
      'x-repositories': ['extra=https://example.org/extra.git'],
      'x-ignore-regex': ['old/.*'],
    });
    expect(lists.lookup('build')).toEqual([[make]]);
    expect(lists.lookup('install')).toEqual([[make, 'install']]);
    expect(lists.lookup('build', { coq: '8.10.2' })).toEqual([[make, 'old']]);
    expect(lists.lookup('build', { commit, coq: '8.10.2', ocaml: '4.09.1' })).toEqual([
      ['bash', '-c', 'cd src'],
      ['bash', '-c', './configure --rate=5%% && make'],
    ]);
    // The URL's dependencies outrank those for this Coq.
    expect(lists.lookup('depends', { coq: '8.10.2' })).toEqual([
      { opam: '"coq-stdpp" {= "1.5.0"}' },
      { opam: '"coq" {>= "8.9"}' },
    ]);
  });

  test('reports what it lacks, and invents nothing', async () => {
    const { projects, manifest } = await imported(PRISM);
    expect(projects).toMatchObject([
      {
        lacks: [],
        notes: [
          expect.stringContaining('test names no package'),
          expect.stringContaining('bare has no URL'),
        ],
      },
      { project: 'trees', outcome: 'added', lacks: ['url', 'commit'] },
    ]);
    expect((await manifest('trees')).has('url')).toBe(false);
  });
});

describe('a splits file', () => {
  test('is written back with the same content, also by a later split', async () => {
    const { benchmark, manifest } = await imported(SPLITS);
    expect(jsonIn(`${benchmark}/benchmark_splits.json`)).toEqual(jsonIn(SPLITS));
    await benchmarkSplit({ benchmark });
    expect(jsonIn(`${benchmark}/benchmark_splits.json`)).toEqual(jsonIn(SPLITS));
    expect((await manifest('zebra')).settingsAt()['x-split']).toEqual([
      ['train', ['src/B.v', 'src/A.v']],
    ]);
  });

  test.each(['project', 'file', 'dependency'])('loses no file to a new split by %s', async (by) => {
    const { benchmark } = await imported(SPLITS);
    const { parts } = await benchmarkSplit({ benchmark, by, ratio: [1, 1] });
    expect(parts.train.files + parts.test.files).toBe(5);
  });

  test('with bad entries still gives the rest, and writes nothing outside the folder', async () => {
    const entry = (project_name) => ({ project_name, train_files: [], test_files: [] });
    const entries = [
      entry('../out'),
      entry('/abs'),
      { project_name: 'half' },
      entry('good'),
      entry('good'),
    ];
    const benchmark = freshPath('benchmark');
    const args = [
      'benchmark',
      'import',
      fileWith(JSON.stringify(entries)),
      '--benchmark',
      benchmark,
    ];
    const { exitCode, stdout } = await coqtainer(args);
    expect([exitCode, stdout.split('\n')[0]]).toEqual([3, '5 projects: 1 added, 4 failed']);
    expect(stdout).toContain('half: train_files:');
    expect(readdirSync(path.dirname(benchmark))).toEqual(['benchmark']);
  });
});

test('takes the commits of a .gitmodules from its repository, and resolves relative URLs', async () => {
  const { folder, id } = repository({
    '.gitmodules': `${MODULES}[submodule "b"]\npath = b\nurl = ../b.git\n[submodule "c"]\npath = c\n`,
  });
  git(folder, 'remote', 'add', 'origin', 'git@example.org:group/top.git');
  git(folder, 'update-index', '--add', '--cacheinfo', `160000,${id},libs/a`);
  const { projects, manifest } = await imported(`${folder}/.gitmodules`);
  expect(projects.map(({ lacks }) => lacks)).toEqual([[], ['commit'], ['url', 'commit']]);
  expect((await manifest('a')).settingsAt().url.src).toBe(`git+https://example.org/a.git#${id}`);
  expect((await manifest('b')).settingsAt().url.src).toBe('git@example.org:group/b.git');
});

test('fills in what a project lacks, keeps what it has, and changes nothing a second time', async () => {
  const benchmark = writeFiles({ 'zebra.opam': '# mine\nx-coq: "8.20"\nx-split: "test"\n' });
  const { projects, manifest } = await imported(SPLITS, benchmark);
  expect(projects[0]).toMatchObject({
    outcome: 'updated',
    notes: [expect.stringContaining('own x-coq'), expect.stringContaining('own x-split')],
  });
  expect((await manifest('zebra')).toString()).toMatch(
    /^# mine\nx-coq: "8.20"\nx-split: "test"\nbuild:(?![^]*x-split-by)/,
  );
  const before = readFiles(benchmark);
  expect((await imported(SPLITS, benchmark)).projects.map(({ outcome }) => outcome)).toEqual(
    Array(3).fill('unchanged'),
  );
  expect(readFiles(benchmark)).toEqual(before);
});

test.each([
  ['metadata', readFileSync(PRISM, 'utf8')],
  ['splits', readFileSync(SPLITS, 'utf8')],
  ['.gitmodules', MODULES],
])('reads hand-saved %s like clean ones', async (_, text) => {
  const result = async (content) => readFiles((await imported(fileWith(content))).benchmark);
  const untidy = `\ufeff\r\n${text.replaceAll('\n', '  \r\n\r\n')}`;
  expect(await result(untidy)).toEqual(await result(text));
  expect(await result(Buffer.from(untidy, 'utf16le'))).toEqual(await result(text));
});

test.each([
  ['', 'it is empty'],
  ['[]', 'it has no project'],
  ['[\n{"a": 1},\n{"a": 1 "b": 2}\n]', 'line 3'],
  [`[\n${'{"project_name": "a"},\n'.repeat(3)}]\n`, 'line 5'],
  ['contexts: []\nbuild_cmd: [\nprojects: {]', 'line 3'],
  ['name: other', "it is not PRISM's metadata (contexts:"],
  [`${MODULES}[broken\n`, 'line 4'],
])('refuses %j with the cause', async (content, message) => {
  await expect(imported(fileWith(content))).rejects.toThrow(message);
});

describe('things to prove', () => {
  const linesIn = (file) => parseLines(readFileSync(file, 'utf8'));
  const commit = '1234567890123456789012345678901234567890';
  const theorem = (line) => ({
    project: { dir_name: 'a', commit_hash: commit, compile_args: [] },
    path: 'src/A.v',
    theorem_start_pos: { line, column: 2 },
    hash: 'f00d',
  });
  const task = (line) => ({
    project: 'a',
    commit,
    file: 'src/A.v',
    line,
    column: 2,
    file_sha256: 'f00d',
  });

  test("CoqStoq's index keeps its order, and its submodules give the sources", async () => {
    const index = [1, 0].map((thm_idx) => ({ thm_path: 'test-theorems/a/A.json', thm_idx }));
    const root = writeFiles({
      '.gitmodules': MODULES,
      'test-theorems.json': JSON.stringify(index),
      'test-theorems/a/A.json': JSON.stringify([theorem(0), theorem(7)]),
      'wrong.json': JSON.stringify([{ ...index[0], thm_idx: 2 }]),
    });
    const benchmark = freshPath('benchmark');
    const { format, projects, tasks } = await benchmarkImport(`${root}/test-theorems.json`, {
      benchmark,
    });
    expect({ format, projects }).toMatchObject({
      format: 'coqstoq',
      projects: [{ project: 'a', lacks: [] }],
    });
    expect(linesIn(tasks.file)).toEqual([task(8), task(1)]);

    const alone = await benchmarkImport(`${root}/test-theorems/a/A.json`, {
      benchmark: freshPath(),
    });
    expect(alone).toMatchObject({ projects: [{ lacks: ['url', 'commit'] }], tasks: { count: 2 } });
    await expect(benchmarkImport(`${root}/wrong.json`, { benchmark })).rejects.toThrow(
      'has no theorem 2',
    );
  });

  test('a folder gives a problem for each file with a theorem', async () => {
    const problem = 'Theorem one : True.\nAdmitted.';
    const files = { 'valid/b.v': problem, 'test/a.v': problem, 'Shared.v': '(* Lemma x. *)' };
    const benchmark = freshPath('benchmark');
    const { stdout, exitCode } = await coqtainer([
      'benchmark',
      'import',
      writeFiles(files, freshPath('mini')),
      '--benchmark',
      benchmark,
    ]);
    expect([exitCode, stdout]).toEqual([
      0,
      /^2 theorems to prove in .*\n {2}Shared.v has no theorem.$/,
    ]);
    expect(linesIn(`${benchmark}/tasks/mini.jsonl`)).toEqual([
      { id: 'test/a.v', project: 'mini/test', name: 'a', problem },
      { id: 'valid/b.v', project: 'mini/valid', name: 'b', problem },
    ]);
  });
});
