import { expect, test } from 'vitest';

import { spanInSource, withAdmissions } from '../../src/trace/admissions.js';

const source = 'one. BAD. Qed. two. X. three.';
const edit = (text, ...commands) => {
  const start = source.indexOf(text);
  return { start, end: start + text.length, commands };
};
const admissions = [edit(' BAD. Qed.', 'A.'), edit(' X.', 'Abort.', 'restated.', 'A.')];
const edited = String(withAdmissions(Buffer.from(source), admissions));
const spanOf = (word, text) => ({
  start: text.indexOf(word),
  end: text.indexOf(word) + word.length,
});

test('each edit takes the place of its span', () => {
  expect(edited).toBe('one. A.  two. Abort. restated. A.  three.');
});

test.for(['one', 'two', 'three'])('%s is found where the source has it', (word) => {
  expect(spanInSource(spanOf(word, edited), admissions)).toEqual(spanOf(word, source));
});

test('what an edit has added is nowhere in the source', () => {
  expect(spanInSource(spanOf('restated', edited), admissions)).toBeUndefined();
});
