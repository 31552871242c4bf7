/** What becomes of a stream that is damaged. test/recorder has the real recorder. */
import { expect, test, vi } from 'vitest';

import { ObjectStore } from '../../src/dataset/objects.js';
import { readRecordings } from '../../src/extract/read-recordings.js';
import { freshPath } from '../support/files.js';

const lineOf = (id, fields) => `${id} ${JSON.stringify(fields)}\n`;
const NOTHING = {
  messages: [],
  meanings: [],
  ast: null,
  declared: null,
  substeps: null,
  proofs: [],
  goals: null,
  nodes: [],
  losses: [],
};

function linesOf(id, { code = 0, output = '', ...sentence } = {}) {
  return [
    { type: 'start', path: `/work/project/./F${id}.v`, source: 'Check 0.' },
    { type: 'sentence', start: 0, end: 8, kind: 'VernacCheckMayEval', ...NOTHING, ...sentence },
    { type: 'end', sentences: 1, trees: 0, error: null, output, glob: 'DIGEST NO\nFA\n' },
    { type: 'exit', code },
  ].map((fields) => lineOf(id, fields));
}

/** What became of each call, when the text arrives a few bytes at a time. */
async function resultsOf(lines) {
  const calls = [];
  async function* chunks() {
    for (const piece of lines.join('').match(/[^]{1,7}/g)) yield Buffer.from(piece);
  }
  const onStart = (call, bytes) => (calls.push(call), { bytes, admissions: [] });
  await readRecordings(chunks(), {
    store: new ObjectStore(freshPath()),
    settings: { sentenceTimeout: 1 },
    onStart,
  });
  return calls.map(
    ({ result }) => result?.message ?? result?.summary.error?.message ?? result?.summary.sentences,
  );
}

test('keeps calls apart, and ignores lines that are not theirs', async () => {
  const mixed = linesOf(1).flatMap((line, i) => [line, 'junk\n\n3 {]\n', linesOf(2)[i]]);
  expect(await resultsOf(mixed)).toEqual([1, 1]);
});

test.each([
  ['a line is missing', linesOf(1).toSpliced(1, 1), 'lost some of its records'],
  ['a line is cut', linesOf(1).with(1, '1 {"type":"sent\n'), 'sent a line that could not be read'],
  [
    'a term was never sent',
    linesOf(1, { nodes: [{ kind: 'app', head: 5, args: [] }] }),
    'sent a line that could not be read',
  ],
  ['the compiler crashes', linesOf(1, { code: 139 }), 'crashed with SIGSEGV'],
  [
    'Coq reports an anomaly',
    linesOf(1, { code: 129, output: 'Error: Anomaly "odd".' }),
    'Anomaly "odd".',
  ],
  ['the stream ends early', linesOf(1).slice(0, 3), undefined],
])('costs only its own call if %s', async (_, lines, result) => {
  expect(await resultsOf([...lines, ...linesOf(2)])).toEqual([result, 1]);
});

test('gives up a call that sends too long a line, or too many', async () => {
  vi.stubEnv('COQTAINER_MAX_REPLY', '1k');
  const endless = linesOf(2).toSpliced(1, 0, ...Array(500).fill(lineOf(2, { type: 'tables' })));
  const tooMuch = 'sent too much for the limit of 1k (COQTAINER_MAX_REPLY)';
  const results = await resultsOf([
    ...linesOf(1, { ast: 'x'.repeat(2000) }),
    ...endless,
    ...linesOf(3),
  ]);
  vi.unstubAllEnvs();
  expect(results).toEqual([tooMuch, tooMuch, 1]);
});
