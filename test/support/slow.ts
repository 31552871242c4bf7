import { test } from 'vitest';

/**
 * A test that CI has no time for, and that shares its file's set-up. Only `make test-slow` defines
 * it, and selects it by its name.
 */
export function slowTest(name, run) {
  if (process.env.SLOW_TESTS) test(`${name} (slow)`, run);
}
