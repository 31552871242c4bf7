import { expect, test } from 'vitest';

import { Scopes } from '../../src/coq/scopes.js';

const after = (sentences) =>
  sentences.reduce((scopes, sentence) => scopes.after(sentence), new Scopes('L'));

test.each([
  [['Module Import M.', 'Section S.'], 'L.M.x'],
  [['Time Module (* := *) Type T.'], 'L.T.x'],
  [['Module Typed (X : T) <: U with Definition t := nat.'], 'L.Typed.x'],
  [['Module M <: T with Definition t := let y := 1 in y.'], 'L.M.x'],
  [['Module M : T with Module N := O := F X.'], 'L.x'],
  [['Module A.', 'Module Export(coercions) B.', 'End B.', 'Fail Module C.'], 'L.A.x'],
])('names what is declared after %j', (sentences, name) => {
  expect(after(sentences).fullName('x')).toBe(name);
});

test('takes the open sections out of a name', () => {
  const scopes = after(['Module M.', 'Section S.', 'Section T.']);
  expect(['L.M.S.T.x', 'L.M.S.y', 'L.S.z'].map((name) => scopes.withoutSections(name))).toEqual([
    'L.M.x',
    'L.M.y',
    'L.S.z',
  ]);
});
