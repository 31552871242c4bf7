import path from 'node:path';

import { expect, test } from 'vitest';

import { parseSize } from '../../src/cli/option-flags.js';
import { coqtainer, coqtainerInProcess, STACK_FRAME } from '../support/cli.js';
import { fixture, freshPath, readFiles, writeFiles } from '../support/files.js';
import { repository } from '../support/git.js';

const noEngine = { env: { DOCKER_HOST: `unix://${freshPath('none.sock')}` } };
const good = fixture('proofs');
const newer = writeFiles({ 'coqtainer-dataset.json': '{"format": 99}' });

test.for([
  ['no engine', ['extract', good], 1, /No Docker engine answers.*\n.*coqtainer engine up/],
  ['a missing source', ['extract', 'nowhere'], 1, /nowhere does not exist/],
  ['no .v file', ['extract', writeFiles({ README: '' })], 1, /There is no \.v file/],
  [
    'a file that is no tarball',
    ['extract', path.join(writeFiles({ 'notes.txt': 'Not an archive. '.repeat(64) }), 'notes.txt')],
    1,
    /cannot be read as a tarball/,
  ],
  [
    'an unknown commit',
    ['extract', repository({ 'A.v': '' }).url, '--commit', 'x'],
    1,
    /no commit, branch or tag "x"/,
  ],
  [
    'a commit of a plain folder',
    ['extract', writeFiles({ 'A.v': '' }), '--commit', 'x'],
    1,
    /is no Git repository/,
  ],
  [
    'a bad opam file',
    ['extract', writeFiles({ 'A.v': '', opam: 'build: [' })],
    1,
    /opam, line 1, column 9/,
  ],
  ['an unknown Coq', ['extract', good, '--coq', '7.4'], 2, /no toolchain for Coq 7\.4/],
  ['a malformed term', ['polish', path.join(writeFiles({ t: '(a "b' }), 't')], 1, /at byte 3/],
  ['a bad size', ['extract', good, '--memory', 'lots'], 2, /such as 512m or 8g/],
  ['an unknown table', ['export', 'lemmas'], 2, /runs, files, sentences/],
  ['no dataset', ['export', 'steps'], 1, /There is no dataset/],
  ['a newer dataset', ['status', '--dataset', newer], 1, /format 99/],
])('%s gives one message with a next step, and writes nothing', async ([, args, code, message]) => {
  const cwd = writeFiles({});
  const { exitCode, stdout, stderr } = await coqtainerInProcess(args, { ...noEngine, cwd });
  expect(stderr).toMatch(message);
  expect(stderr.match(/^Error: |^ {2}Next: /gm)).toEqual(['Error: ', '  Next: ']);
  expect(stderr).not.toMatch(STACK_FRAME);
  expect({ exitCode, stdout, written: readFiles(cwd) }).toEqual({
    exitCode: code,
    stdout: '',
    written: {},
  });
});

test('doctor says what is missing and how to fix it', async () => {
  const env = { ...noEngine.env, COQTAINER_REGISTRY: 'none', PATH: '/nowhere' };
  const { exitCode, stdout } = await coqtainer(['doctor', '--json'], { env });
  expect(exitCode).toBe(1);
  expect(JSON.parse(stdout).slice(0, 3)).toMatchObject([
    { name: 'engine', state: 'missing', hint: expect.stringContaining('engine up') },
    {
      name: 'mmdebstrap',
      state: 'missing',
      hint: expect.stringContaining('apt-get install mmdebstrap'),
    },
    { name: 'git', state: 'optional' },
  ]);
});

test('polish needs no engine, and takes a file or stdin', async () => {
  const [ofFile, ofInput] = await Promise.all([
    coqtainer(['polish', fixture('terms/goal-8.9.sexp'), '--reverse'], noEngine),
    coqtainer(['polish', '--open', '[', '--close', ']', '--separator', ';'], {
      ...noEngine,
      input: '(+ 2 (+ 1 1))',
    }),
  ]);
  expect(ofFile).toMatchObject({ stdout: '0 n + n =', stderr: '', exitCode: 0 });
  expect(ofInput).toMatchObject({ stdout: '+[2;+[1;1]]', stderr: '', exitCode: 0 });
});

test('reads sizes as Docker does', () => {
  expect(['512m', '1.5G', '2GiB', '134217728'].map(parseSize)).toEqual([
    2 ** 29,
    1.5 * 2 ** 30,
    2 ** 31,
    2 ** 27,
  ]);
});
