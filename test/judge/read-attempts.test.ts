import { Readable } from 'node:stream';

import { describe, expect, test } from 'vitest';

import { judgementLine, parseAttempts, readAttempts } from '../../src/index.js';
import { codeIn } from '../../src/judge/lenient.js';
import { collect } from '../support/sample-dataset.js';

const ATTEMPT = { file: 'A.v', name: 'γ', script: 'auto. Qed.' };
const LINE = JSON.stringify(ATTEMPT);
const THEOREM = {
  project: { dir_name: 'p', commit_hash: 'abc' },
  path: 'A.v',
  theorem_start_pos: { line: 2, column: 4 },
  hash: 'f00d',
};

/** Reads it both whole and as a stream of small chunks. */
async function read(text, encoding) {
  const bytes = Buffer.from(text, encoding);
  const chunks = bytes.toString('latin1').match(/[^]{1,7}/g) ?? [];
  const streamed = await collect(
    readAttempts(Readable.from(chunks.map((each) => Buffer.from(each, 'latin1')))),
  );
  expect(streamed).toEqual(parseAttempts(bytes));
  return streamed.map((each) => (each instanceof Error ? each.message : each));
}

describe('attempts', () => {
  test.for([
    ['JSON Lines', `${LINE}\n\n${LINE}`],
    ['Windows line ends and a mark', `\uFEFF${LINE}\r\n${LINE}\r\n`],
    ['UTF-16', `\uFEFF${LINE}\r\n${LINE}\r\n`, 'utf16le'],
    ['an array on a line', `[${LINE}, ${LINE}]`],
    ['an array with an item on each line', `[${LINE},\n${LINE}]`],
    ['an indented array', JSON.stringify([ATTEMPT, ATTEMPT], null, 2)],
    ['indented objects', `${JSON.stringify(ATTEMPT, null, 2)}\n`.repeat(2)],
    [
      'null for absent fields',
      `${LINE}\n${JSON.stringify({ ...ATTEMPT, start: null, repair: null, problem: null })}`,
    ],
  ])('are read from %s', async ([, text, encoding]) => {
    expect(await read(text, encoding)).toEqual([ATTEMPT, ATTEMPT]);
  });

  test.for([
    ['[', /^Line 2 is no attempt/],
    ['{"file": "A.v", "script": ""}', /it needs a name, a start or a line/],
    ['{"file": "A.v", "name": "a", "column": 1, "script": ""}', /a column needs a line/],
    ['{"header": "", "script": ""}', /it needs a problem or a statement/],
    ['{"problem": "Goal True."}', /script: .*expected string/],
    ['{"thm": {}}', /^Line 2 .*thm\.project/],
    ['null', /^Line 2 is no attempt/],
  ])('go on after the line `%s`', async ([line, message]) => {
    expect(await read(`${LINE}\n${line}\n${LINE}`)).toEqual([ATTEMPT, message, ATTEMPT]);
  });

  test('in an array that is cut off give one error, with its line', async () => {
    expect(await read(`[\n${LINE},\n${LINE}`)).toEqual([/^Line 1 is no attempt.*line 4/]);
  });

  test("are made of CoqStoq's results, which may lack Qed or a proof", async () => {
    const results = ['auto.', 'auto.\nQed. (* ! *)', null].map((proof) => ({
      thm: THEOREM,
      proof,
    }));
    const place = { commit: 'abc', file: 'A.v', line: 3, column: 4, file_sha256: 'f00d' };
    expect(await read(JSON.stringify({ hardware: '', results }))).toEqual(
      ['auto.\nQed.', 'auto.\nQed. (* ! *)', ''].map((script) => ({ ...place, script })),
    );
  });

  test.for([
    '1234567890123456789',
    '1.0',
    '1e400',
    '-0',
    '7',
    '"x"',
    'null',
    '{"n":[9007199254740993]}',
  ])('give back the id %s as it was written, also if they are malformed', (id) => {
    const lines = [
      `{"id": ${id}, ${LINE.slice(1)}`,
      `[{"id": ${id}}]`,
      `{"script": "", "id": ${id}, "file`,
    ];
    const read = parseAttempts(Buffer.from(lines.join('\n')));
    expect(read.map((each) => judgementLine({ id: each.id }))).toEqual(
      Array(3).fill(`{"id":${id}}\n`),
    );
  });
});

test.for([
  ['auto.', 'auto.'],
  ['So:\n```coq\nauto. Qed.\n```\nDone.', 'auto. Qed.'],
  ['```Coq\r\nauto.\r\n```', 'auto.'],
  ['```coq auto. Qed.```', 'auto. Qed.'],
  ['So:\n```\nauto. Qed.', 'auto. Qed.'],
  ['auto. Qed.\n```\nThat is all.', 'auto. Qed.'],
  ['auto.\n```', 'auto.'],
  [
    '```\nfail. Qed.\n```\nNo:\n```rocq\nauto. Qed.\n```\nUse it:\n```\nCheck a.\n```',
    'auto. Qed.',
  ],
  ['```coq\nauto.\n```\n```text\nQed.\n```', 'auto.'],
])('the code in %j is %j', ([answer, code]) => {
  expect(codeIn(answer)).toBe(code);
});
