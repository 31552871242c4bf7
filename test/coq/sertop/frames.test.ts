/** The shapes of 8.9 and 8.10 are written from SerAPI's type definitions. */
import { readFileSync } from 'node:fs';

import fc from 'fast-check';
import { expect, test } from 'vitest';

import { SertopFrames } from '../../../src/coq/sertop/frames.js';
import { findError, findSyntax } from '../../../src/coq/sertop/replies.js';
import { parseSexp } from '../../../src/term/sexp.js';
import { cutAt, places, SEEDED } from '../../support/arbitrary.js';
import { fixture } from '../../support/files.js';

function framesOf(chunks) {
  const frames = new SertopFrames();
  return chunks.flatMap((chunk) => [...frames.push(Buffer.from(chunk))]);
}
const reply = (answer, messages = []) => ({ answers: [parseSexp(Buffer.from(answer))], messages });
const loc = '(((fname ToplevelInput) (line_nb 1) (bp 2) (ep 5)))';

test('reads the same frames however the bytes are cut', () => {
  const replies = readFileSync(fixture('transcripts/sertop-8.12.txt'), 'utf8').match(
    /(?<=^< ).*/gm,
  );
  const bytes = Buffer.from(`stray (γ\n${replies.slice(-40).join('\0')}\0`);
  const whole = framesOf([bytes]);
  expect(whole[0]).toEqual({ type: 'stray', text: 'stray (γ' });
  fc.assert(
    fc.property(places, (cuts) => void expect(framesOf(cutAt(bytes, cuts))).toEqual(whole)),
    { ...SEEDED, numRuns: 30 },
  );
});

test('ends a request that sertop could not read', () => {
  const [{ answer }, last] = framesOf(['(Of_sexp_error "unexpected sum tag")\0']);
  expect(findError({ answers: [answer], messages: [] }, 0).message).toMatch(
    /^sertop refused a request: .*sum tag/,
  );
  expect(last).toEqual({ type: 'completed' });
});

test('reads a message of 8.9', () => {
  const pp = '(Pp_glue ((Pp_string a) (Pp_print_break 1 0) (Pp_string b)))';
  expect(
    framesOf([
      `(Feedback((doc_id 0)(span_id 3)(route 0)(contents(Message Warning ${loc} ${pp}))))\0`,
    ]),
  ).toEqual([
    {
      type: 'message',
      state: 3,
      message: { level: 'warning', text: 'a b' },
      span: { start: 2, end: 5 },
    },
  ]);
});

test('reads an error of 8.9, in the words of its message if there is one', () => {
  const answer = `(CoqExn ${loc} () (Backtrace ()) (Stream.Error "illegal begin"))`;
  expect(findError(reply(answer), 10)).toMatchObject({
    message: '(Stream.Error "illegal begin")',
    span: { start: 12, end: 15 },
  });
  expect(findError(reply(answer, [{ level: 'error', text: 'No.' }]), 0).message).toBe('No.');
});

test.each([
  ['(VernacExpr () (VernacProof () ()))', 'VernacProof'],
  [
    `(VernacFail (VernacTime false ((v (VernacExpr () VernacAbortAll)) (loc ${loc}))))`,
    'VernacAbortAll',
  ],
])('finds the kind in the tree %s of 8.9', (tree, kind) => {
  expect(findSyntax(reply(`(ObjList ((CoqAst (${loc} ${tree}))))`), 10, false)).toEqual({
    kind,
    start: 12,
    end: 15,
    ast: null,
  });
});
