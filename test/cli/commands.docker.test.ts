import { existsSync, readFileSync } from 'node:fs';
import path from 'node:path';

import { execa } from 'execa';
import { beforeAll, describe, expect, test } from 'vitest';

import { BIN, coqtainer, STACK_FRAME } from '../support/cli.js';
import { containersOf } from '../support/containers.js';
import { fixture, freshPath, readFiles, writeFiles } from '../support/files.js';

describe('on a dataset with a partial run and a good one', () => {
  const dataset = freshPath('dataset');
  const run = (...args) => coqtainer([...args, '--dataset', dataset]);
  let partial, good;
  beforeAll(async () => {
    partial = await run('extract', fixture('broken'), '--toolchain', 'debian');
    good = await run('extract', fixture('proofs'), '--json', '--coq', '8.20');
  });

  test('extract exits with 3, and accounts for every file in plain lines', () => {
    expect(partial).toMatchObject({ exitCode: 3, stdout: '' });
    expect(partial.stderr).toContain('Build: coq-project, because the project has a _CoqProject');
    expect(partial.stderr).toContain('5 .v files: 1 ok, 2 failed, 1 blocked, 1 not-built');
    for (const line of [
      /failed +Bad\.v:3: Unable to unify/,
      /blocked +NeedsBad\.v/,
      /not-built Stray\.v/,
    ]) {
      expect(partial.stderr).toMatch(line);
    }
    expect(partial.stderr).toMatch(
      /The best of 4 attempts was Coq 9\.2.*\n.*Bad\.v:3: Unable.*\n.*Next: --admit-broken/,
    );
    expect(partial.stderr).not.toMatch(/[\r\x1b]/);
  });

  test('extract --json prints the row of the run, and two counts', async () => {
    const row = JSON.parse((await run('export', 'runs', '--project', 'proofs')).stdout);
    expect(good.exitCode).toBe(0);
    expect(JSON.parse(good.stdout)).toEqual({ ...row, replayed: 1, reused: 0 });
  });

  test('extract redraws one line on a terminal', async () => {
    const command = `node '${BIN}' extract '${fixture('proofs')}' --prover coqidetop --dataset '${freshPath()}'`;
    const { stdout } = await execa({
      env: { TERM: 'xterm' },
    })`script --quiet --return --command ${command} /dev/null`;
    expect(stdout).toMatch(/\r\x1b\[2K. \d:\d\d █+ \[1\/1\] Replaying Endings\.v\r\x1b\[2K/);
  });

  test("build lists each file's call", async () => {
    const { exitCode, stdout } = await run('build', fixture('broken'));
    expect(exitCode).toBe(3);
    expect(stdout).toMatch(/^Good\.v: ok\n {2}cd \. && .*coqc .*-Q \. Broken Good\.v$/m);
  });

  test('status gives reasons and logs', async () => {
    const { stdout } = await run('status');
    expect(stdout).toMatch(
      /proofs, Coq 8\.20\.1: ok[^]*broken, Coq 9\.2\.0: partial[^]*2 runs, 1 ok/,
    );
    expect(readFileSync(/Log: (.*build\.log)/.exec(stdout)[1], 'utf8')).toContain(
      'Unable to unify',
    );
  });

  test('export writes the same lines to stdout and to a file, with trees on request', async () => {
    const out = freshPath('sentences.jsonl');
    await run('export', 'sentences', '--with', 'ast', '--out', out);
    const plain = (await run('export', 'sentences')).stdout
      .split('\n')
      .map((line) => JSON.parse(line));
    const full = readFileSync(out, 'utf8')
      .trimEnd()
      .split('\n')
      .map((line) => JSON.parse(line));
    expect(plain).toHaveLength(72);
    const astOf = ({ kind }) => expect.stringContaining(kind);
    expect(full).toEqual(plain.map((row) => ({ ...row, ast: astOf(row) })));
    expect(plain[0]).not.toHaveProperty('ast');
  });

  test('export adds terms and Polish notation to goals and hypotheses', async () => {
    const goalWith = async (...flags) => {
      const { stdout } = await run('export', 'steps', '--project', 'proofs', ...flags);
      return JSON.parse(stdout.slice(0, stdout.indexOf('\n'))).before.focused[0];
    };
    const plain = await goalWith();
    expect(await goalWith('--with', 'polish', '--delimited')).toEqual({
      ...plain,
      hypotheses: [{ ...plain.hypotheses[0], polish: 'nat', body_polish: null }],
      polish: '=(+(k, 0), k)',
    });
    expect(await goalWith('--with', 'terms,polish')).toMatchObject({
      hypotheses: [{ term: { kind: 'ind', name: 'Coq.Init.Datatypes.nat' }, body_term: null }],
      term: { kind: 'app', head: { name: 'Coq.Init.Logic.eq' } },
      polish: '= + k 0 k',
    });
  });

  test('export refuses a filter that matches nothing, and leaves the file as it was', async () => {
    const folder = writeFiles({ out: 'earlier' });
    const { exitCode, stderr } = await run(
      'export',
      'steps',
      '--project',
      'typo',
      '--out',
      `${folder}/out`,
    );
    expect([exitCode, readFiles(folder)]).toEqual([1, { out: 'earlier' }]);
    expect(stderr).toContain('No run in');
  });

  test('export ends quietly when its reader does', async () => {
    const script = `set -o pipefail; node '${BIN}' export sentences --with ast --dataset '${dataset}' | true`;
    expect(await execa({ reject: false })`bash -c ${script}`).toMatchObject({
      exitCode: 0,
      stderr: '',
    });
  });

  test('restore needs one run, and overwrites nothing unless forced', async () => {
    const folder = writeFiles({ 'Stray.v': 'mine' });
    expect((await run('restore', folder)).stderr).toContain('More than one run');
    expect((await run('restore', folder, '--project', 'broken')).exitCode).toBe(2);
    expect(readFiles(folder)).toEqual({ 'Stray.v': 'mine' });

    await run('restore', folder, '--project', 'broken', '--force');
    const { _CoqProject, ...sources } = readFiles(fixture('broken'));
    expect(readFiles(folder)).toEqual(sources);
  });
});

test.each([
  [
    'a configure script that refuses',
    'build-error',
    { configure: '#!/bin/sh\necho "Coq is too new" >&2; exit 7' },
    /exit code 7.*\n[^]*Coq is too new/,
  ],
  ['a build that compiles nothing', 'build-error', { Makefile: 'all:' }, /compiled no Coq file/],
  [
    'a dependency that apt lacks',
    'other-error',
    { opam: 'depends: ["nonesuch"]' },
    /no package for nonesuch \(needed by opam\)/,
  ],
])('%s gives one message and a log, and leaves no container', async (_, status, files, message) => {
  const source = writeFiles({ 'A.v': '', ...files });
  const { exitCode, stdout, stderr } = await coqtainer([
    'extract',
    source,
    '--json',
    '--no-search',
    '--toolchain',
    'debian',
    '--dataset',
    freshPath(),
  ]);
  expect([exitCode, JSON.parse(stdout)]).toMatchObject([1, { status, files: 1 }]);
  expect(stderr).toMatch(message);
  expect(stderr.match(/^Error: |^ {2}(Next|Log): /gm)).toEqual(['Error: ', '  Next: ', '  Log: ']);
  expect(stderr).not.toMatch(STACK_FRAME);
  expect(existsSync(/Log: (.*)/.exec(stderr)[1])).toBe(true);
  expect(await containersOf(source)).toEqual([]);
});

test.concurrent.for([
  [['--term', 'n = n + n'], '= n + n n'],
  [
    ['--term', 'forall x, (x * -2 < x)%Z.', '--prelude', 'Require Import BinInt.', '--coq', '8.20'],
    'forall x Z < * x -2 x',
  ],
])('polish %j has Coq elaborate it', async ([flags, stdout], { expect }) => {
  expect(await coqtainer(['polish', ...flags])).toMatchObject({ stdout, exitCode: 0 });
});

test("polish --term gives Coq's words for a term that it refuses", async () => {
  const { exitCode, stderr } = await coqtainer(['polish', '--term', '1 + true']);
  expect([exitCode, stderr]).toEqual([
    1,
    expect.stringMatching(/^Error: Coq refused it: The term "true"/),
  ]);
});

describe('a run that is stopped', () => {
  async function startHanging() {
    const [source, dataset] = [writeFiles({ 'A.v': '' }), freshPath()];
    const child = coqtainer([
      'extract',
      source,
      '--dataset',
      dataset,
      '--build',
      'coqc A.v; sleep 9999',
    ]);
    await new Promise((resolve) => {
      child.stderr.on('data', (text) => String(text).includes('Compiling') && resolve());
    });
    return { source, dataset, child };
  }

  test('by Ctrl-C removes its container and records nothing', async () => {
    const { source, dataset, child } = await startHanging();
    expect(await containersOf(source)).toHaveLength(1);
    child.kill('SIGINT');
    expect((await child).exitCode).toBe(130);
    expect(await containersOf(source)).toEqual([]);
    expect(existsSync(path.join(dataset, 'runs'))).toBe(false);
  });

  test('by kill -9 takes its container along', async () => {
    const { source, child } = await startHanging();
    child.kill('SIGKILL');
    await expect.poll(() => containersOf(source), { timeout: 60_000 }).toEqual([]);
  });
});
