import { readFileSync } from 'node:fs';

import { expect, test } from 'vitest';

import { polishReplies } from '../../../src/coq/sertop/polish-replies.js';
import { fixture } from '../../support/files.js';
import { DEPTH } from '../../support/terms.js';

async function convert(input, options = {}) {
  const [lines, warnings] = [[], []];
  for await (const line of polishReplies(input, {
    ...options,
    onProgress: ({ text }) => warnings.push(text),
  }))
    lines.push(line);
  return { lines, warnings };
}

const goalReplies = (coq) =>
  readFileSync(fixture(`transcripts/sertop-${coq}.txt`), 'utf8')
    .split('\n')
    .filter((line) => line.startsWith('< ') && !/Coq(String|Ast|Exn)/.test(line))
    .map((line) => line.slice(2))
    .join('\n');

test.each([
  [{}, '= + 0 n n'],
  [{ reverse: true }, '0 n + n ='],
  [{ delimited: true }, '=(+(0, n), n)'],
])('converts a goal of Coq 8.9 with %j', async (options, line) => {
  expect(await convert(readFileSync(fixture('terms/goal-8.9.sexp')), options)).toEqual({
    lines: [line],
    warnings: [],
  });
});

test('reads the same terms from sertop 8.12, 8.16 and 8.20, a line for each focused goal', async () => {
  const [oldest, ...newer] = await Promise.all(
    ['8.12', '8.16', '8.20'].map((coq) => convert(goalReplies(coq), { exact: true })),
  );
  expect(newer).toEqual([oldest, oldest]);
  expect((await convert(goalReplies('8.12'))).lines).toContain("= match n => O 0 => S m m pred' n");
});

test.each([
  ['(Var (Id x))', 'x'],
  ['\uFEFF(CoqConstr (Sort Prop))\r\n', 'Prop'],
  [Buffer.from('\uFEFF(Var (Id γ))', 'utf16le'), 'γ'],
  ['(+ 2 (+ 1 1))', '+ 2 + 1 1'],
  ['(Int 1 2)', 'Int 1 2'],
  ['(Float 1.5x)', 'Float 1.5x'],
  ['(App f x)', 'App f x'],
  ['(Answer yes)', 'Answer yes'],
])('converts %j', async (input, line) => {
  expect(await convert(input)).toEqual({ lines: [line], warnings: [] });
});

test('keeps an unknown node, and warns of it', async () => {
  expect(await convert('(App (Var (Id f)) ((Quantum 1)))')).toEqual({
    lines: ['f opaque "(Quantum\\u00201)"'],
    warnings: ['1 unknown node kept as opaque, the first being (Quantum 1)'],
  });
});

test('tells of an error reply, and of input with nothing to convert', async () => {
  expect(await convert('(Answer 1 Ack)(Answer 1(CoqExn((str No.))))')).toEqual({
    lines: [],
    warnings: ['A reply is an error: No.', 'The input has no term and no focused goal.'],
  });
});

test.each([
  ['(Var (Id x)))', 'Unmatched ")" at byte 12'],
  ['(CoqGoal ((goals ())))', 'lacks fields'],
])('refuses %j', async (input, message) => {
  await expect(convert(input)).rejects.toMatchObject({
    code: 'bad-term',
    message: expect.stringContaining(message),
  });
});

test('converts 100,000 levels', async () => {
  const { lines } = await convert(
    `${'(App(Var(Id f))('.repeat(DEPTH)}(Var(Id x))${'))'.repeat(DEPTH)}`,
  );
  expect(lines).toEqual([`${'f '.repeat(DEPTH)}x`]);
  const malformed = await convert(`${'(App '.repeat(DEPTH)}f${' x)'.repeat(DEPTH)}`);
  expect(malformed.lines).toEqual([`${'App '.repeat(DEPTH)}f${' x'.repeat(DEPTH)}`]);
});
