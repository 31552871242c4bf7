import { expect, test } from 'vitest';

import { refusalToTrace, TraceReader } from '../../src/trace/strace.js';

function eventsOf(trace) {
  const reader = new TraceReader();
  return trace.split('\n').flatMap((line) => reader.read(line.trim()) ?? []);
}

test('undoes escapes, and is not misled by brackets in a string', () => {
  const line = String.raw`7  execve("/bin/x", ["x", "a\"], [\\", "\316\263\n", ""], ["A=b=c"]) = 0`;
  expect(eventsOf(line)).toEqual([
    {
      type: 'exec',
      pid: 7,
      program: '/bin/x',
      argv: ['x', 'a"], [\\', 'γ\n', ''],
      env: { A: 'b=c' },
    },
  ]);
});

test('joins calls that were split, and drops those that failed', () => {
  const trace = `1 execve("/a", ["a"], [] <unfinished ...>
    2 execve("/b", ["b"], [] <unfinished ...>
    2 <... execve resumed>) = -1 ENOENT (No such file or directory)
    2 execve("/c", ["c) = 0"], []) = -1 EACCES (Permission denied)
    1 <... execve resumed>)             = 0
    2 --- SIGPIPE {si_signo=SIGPIPE} ---
    2 +++ killed by SIGSEGV (core dumped) +++
    1 +++ exited with 2 +++`;
  expect(eventsOf(trace)).toMatchObject([
    { type: 'exec', pid: 1, program: '/a' },
    { type: 'killed', pid: 2, signal: 'SIGSEGV' },
    { type: 'exit', pid: 1, code: 2 },
  ]);
});

test.each([
  // As strace words it under qemu-user.
  ['strace: ptrace(PTRACE_TRACEME, ...): Function not implemented', /emulators have no ptrace/],
  ['strace: ptrace(PTRACE_TRACEME, ...): Operation not permitted', /forbids ptrace/],
])('explains "%s"', (line, cause) => {
  const output = `strace: seccomp filter is requested but unavailable\n${line}\n`;
  expect(refusalToTrace(output, 'build.log').message).toMatch(cause);
  expect(refusalToTrace('sh: 1: strace: not found', 'build.log')).toBeUndefined();
});
