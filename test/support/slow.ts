/**
 * Tests that CI has no time for, and that share their file's set-up. Only `make test-slow` defines
 * them, and it selects them by the mark in their name.
 */
import { describe, test } from 'vitest';

import { VERSIONS } from './sessions.js';

export function slowTest(name, run) {
  if (process.env.SLOW_TESTS) test(`${name} (slow)`, run);
}

export function slowDescribe(name, define) {
  if (process.env.SLOW_TESTS) describe(`${name} (slow)`, define);
}

/** For tests that hardly depend on the version of Coq. CI runs them only on `inCi`. */
export function describeVersions({ inCi }, define) {
  for (const version of VERSIONS) {
    const describeVersion = version.coq === inCi ? describe : slowDescribe;
    describeVersion(`on Coq ${version.coq}`, () => define(version));
  }
}
