/**
 * coqidetop parses one sentence of a text and does not say where that ended. So it is offered ever
 * longer pieces, cut wherever a sentence could end, and the first that it takes is the sentence.
 */
import type { Span } from '../../model/records.js';
import { codeOnly, skipComments } from '../../project/comments.js';
import { CoqError, type Excerpt, markCut, sliceOf } from '../prover.js';

/** Coq's lexer wants a blank after a final dot, whatever notations there are. */
const MARKS = /\.(?=[ \t\r\n]|$)|[{}]/g;
const BULLET = /-+|\++|\*+/y;
/** A brace is a sentence when it stands alone, or after `Time` and its like or a goal selector. */
const BEFORE_BRACE =
  /^(?:\s|Time|Instructions|Profile|Fail|Succeed|Timeout|Redirect|""|#?\[[^\]]*\]|all|[\d,!:-])*$/;

export function isSyntaxError({ message }: CoqError): boolean {
  return /^Syntax error|Unterminated/i.test(message);
}

/** `attempt` throws a `CoqError` for a piece that Coq refuses. Nothing if the text has no sentence. */
export async function findSentence<T>(
  excerpt: Excerpt,
  attempt: (piece: Excerpt) => Promise<T>,
): Promise<(Span & { result: T }) | undefined> {
  const { offset } = excerpt;
  const text = excerpt.bytes.toString('latin1');
  const start = skipComments(text);
  let nextUseful = 0;
  let refusal: { error: CoqError; end: number } | undefined;

  for (const cut of possibleEnds(text, start)) {
    const end = offset + cut;
    if (cut < nextUseful) continue;
    try {
      // With the comments before it, about which the lexer may have a warning.
      const piece = sliceOf(excerpt, { start: offset, end });
      const result = await attempt(cut < text.length ? markCut(piece) : piece);
      return { start: offset + start, end, result };
    } catch (error) {
      if (!(error instanceof CoqError) || !isSyntaxError(error)) throw error;
      if (refusal && isDespiteCut(error, refusal)) throw error;
      refusal = { error, end };
      nextUseful = pastOpenToken(text, cut, error);
    }
  }
  if (refusal) throw refusal.error;
  return undefined;
}

function* possibleEnds(text: string, start: number): Generator<number> {
  BULLET.lastIndex = start;
  if (BULLET.test(text)) yield BULLET.lastIndex;

  let last = start;
  let mayBeBrace = true;
  const rest = text.slice(start);
  for (const { 0: mark, index } of rest.matchAll(MARKS)) {
    if (mark !== '.') {
      if (!mayBeBrace) continue;
      // What follows an opening that is not closed yet is a comment or a string.
      const [code = '', open] = codeOnly(rest.slice(0, index)).split(/\(\*|(?<!")"(?!")/);
      mayBeBrace = BEFORE_BRACE.test(code);
      if (!mayBeBrace || open !== undefined) continue;
    }
    yield (last = start + index + 1);
  }
  // What is left cannot be a whole sentence, and Coq has the words for that.
  if (/[^ \t\r\n]/.test(text.slice(last))) yield text.length;
}

/** After a cut inside a comment or a string, no other helps until that may have been closed. */
function pastOpenToken(text: string, cut: number, { message }: CoqError): number {
  const open = /Unterminated (comment|string)/.exec(message)?.[1];
  if (open === undefined) return cut;
  const closing = text.indexOf(open === 'comment' ? '*)' : '"', cut);
  return closing < 0 ? text.length : closing;
}

/** Whether more text has left an error as it was, well before the earlier cut. */
function isDespiteCut(
  { message, span }: CoqError,
  earlier: { error: CoqError; end: number },
): boolean {
  const { error, end } = earlier;
  return (
    span !== undefined &&
    span.end < end &&
    span.end === error.span?.end &&
    message === error.message
  );
}
