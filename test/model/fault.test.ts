import { expect, test } from 'vitest';

import { CoqError } from '../../src/coq/prover.js';
import { faultIn } from '../../src/model/fault.js';
import { exitWith } from '../../src/runtime/sandbox.js';

test.for([
  ['Fatal error: out of memory', 'out-of-memory'],
  ['Error: Out of memory.', 'out-of-memory'],
  ['sh: Cannot allocate memory', 'out-of-memory'],
  ['System error: "A.vo: No space left on device"', 'disk-full'],
  ['write /var/lib/x: no space left on device', 'disk-full'],
  ['SIGXFSZ', 'file-too-large'],
  ['sh: 1: Cannot fork', 'too-many-processes'],
  ['bash: fork: retry: Resource temporarily unavailable', 'too-many-processes'],
  ['COQC A.v\nKilled\nmake: *** Error 137', 'killed'],
  ['make[1]: *** [Makefile:838: A.vo] Killed', 'killed'],
  ['build.sh: line 3:    17 Killed                  coqc A.v', 'killed'],
  ['gcc: fatal error: Killed signal terminated program cc1', 'killed'],
  ['Command got signal KILL.', 'killed'],
  ['Error: The reference Killed was not found in the current environment.', undefined],
  ['In environment\nKilled : Prop\nkilled : Killed\nUnable to unify', undefined],
])('%j reports the fault %s', ([output, fault]) => {
  expect(faultIn(output)).toBe(fault);
});

test('a prover and a sandbox class what they report', () => {
  expect(new CoqError('Out of memory.').fault).toBe('out-of-memory');
  expect(new CoqError('User interrupt.').fault).toBe('interrupted');
  expect(new CoqError('Unable to unify.').fault).toBeUndefined();
  expect(exitWith(137, '').fault).toBe('killed');
  expect(exitWith(1, 'No space left on device').fault).toBe('disk-full');
  expect(exitWith(0, 'Warning: Out of memory, so this is slow').fault).toBeUndefined();
});
