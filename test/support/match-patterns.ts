import { expect } from 'vitest';

// By itself, `toMatchObject` takes a pattern for an object without fields, which matches anything.
expect.addEqualityTesters([
  (actual, expected) =>
    expected instanceof RegExp && !(actual instanceof RegExp)
      ? typeof actual === 'string' && expected.test(actual)
      : undefined,
]);
