import { expect, test } from 'vitest';

test('a pattern among the expected fields is held against the text', () => {
  expect({ error: { message: 'abc' } }).toMatchObject({ error: { message: /b/ } });
  expect({ error: { message: 'abc' } }).not.toMatchObject({ error: { message: /z/ } });
  expect([{ message: null }]).not.toMatchObject([{ message: /null/ }]);
});
