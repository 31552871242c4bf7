import { expect, test } from 'vitest';

import { CompilerCalls } from '../../src/trace/compiler-calls.js';

/** Each call is `[args, exit code, environment]`. */
function trace(...compilations) {
  const calls = new CompilerCalls();
  calls.record({ type: 'exec', pid: 1, program: '/bin/sh', argv: [], env: { PATH: '/bin' } });
  for (const [args, code, env] of compilations) {
    const argv = ['coqc.real', ...args.split(' ')];
    calls.record({
      type: 'exec',
      pid: 2,
      program: '/usr/bin/coqc.real',
      argv,
      env: { PWD: '/work/project', ...env },
    });
    if (code !== undefined) calls.record({ type: 'exit', pid: 2, code });
  }
  return Object.fromEntries(calls.byFile());
}

test('tells the file from the values of options', () => {
  expect(
    Object.keys(trace(['-where', 0], ['-l x.v -Q a.v B sub/../A -w all', 0], ['/tmp/Test.v', 0])),
  ).toEqual(['A.v']);
});

test("names a file by its source, not by dune's copy", () => {
  const env = {
    PWD: '/work/project/_build/default',
    OCAMLPATH: '/x',
    PATH: '/bin',
    MAKEFLAGS: '-j2',
    COQTAINER_LAUNCHED: '1',
  };
  expect(trace(['src/A.v', 0, env])['src/A.v']).toEqual({
    path: '/work/project/_build/default/src/A.v',
    cwd: '/work/project/_build/default',
    args: ['src/A.v'],
    env: { OCAMLPATH: '/x' },
    outcome: 'compiled',
  });
});

test('keeps the last call that succeeded, or else the last', () => {
  expect(trace(['-q A.v', 0], ['-m A.v', 0], ['A.v', 1], ['B.v', 1], ['-q B.v'])).toMatchObject({
    'A.v': { args: ['-m', 'A.v'], outcome: 'compiled' },
    'B.v': { args: ['-q', 'B.v'], outcome: 'unfinished' },
  });
});

test('has each file of a call that compiles several', () => {
  expect(trace(['-q A.v B.v', 0])).toMatchObject({
    'A.v': { outcome: 'compiled' },
    'B.v': { outcome: 'compiled' },
  });
});
