/**
 * coqidetop parses one sentence of a text and does not say where it ended. So we send longer and
 * longer prefixes, cut wherever a sentence could end. The first that it accepts is the sentence.
 */
import type { Span } from '../../model/records.js';
import { codeOnly, skipComments } from '../../project/comments.js';
import { CoqError, type Excerpt, markCut, sliceOf } from '../prover.js';

/** Coq's lexer requires whitespace after a final dot, whatever notations are in use. */
const MARKS = /\.(?=[ \t\r\n]|$)|[{}]/g;
const BULLET = /-+|\++|\*+/y;
/** A brace ends a sentence if it is alone, or follows a control like `Time` or a goal selector. */
const BEFORE_BRACE =
  /^(?:\s|Time|Instructions|Profile|Fail|Succeed|Timeout|Redirect|""|#?\[[^\]]*\]|all|[\d,!:-])*$/;

export function isSyntaxError({ message }: CoqError): boolean {
  return /^Syntax error|Unterminated/i.test(message);
}

/**
 * Finds the first sentence, or returns undefined if the text has none. `attempt` must throw a
 * `CoqError` for a piece that Coq rejects.
 */
export async function findSentence<T>(
  excerpt: Excerpt,
  attempt: (piece: Excerpt) => Promise<T>,
): Promise<(Span & { result: T }) | undefined> {
  const { offset } = excerpt;
  const text = excerpt.bytes.toString('latin1');
  const start = skipComments(text);
  let nextUseful = 0;
  let rejection: { error: CoqError; end: number } | undefined;

  for (const cut of possibleEnds(text, start)) {
    const end = offset + cut;
    if (cut < nextUseful) continue;
    try {
      // Include the comments before the sentence, since the lexer may warn about them.
      const piece = sliceOf(excerpt, { start: offset, end });
      const result = await attempt(cut < text.length ? markCut(piece) : piece);
      return { start: offset + start, end, result };
    } catch (error) {
      if (!(error instanceof CoqError) || !isSyntaxError(error)) throw error;
      if (rejection && isUnrelatedToCut(error, rejection)) throw error;
      rejection = { error, end };
      nextUseful = pastOpenToken(text, cut, error);
    }
  }
  if (rejection) throw rejection.error;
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
      // After an unclosed `(*` or quote, the brace is inside a comment or a string.
      const [code = '', open] = codeOnly(rest.slice(0, index)).split(/\(\*|(?<!")"(?!")/);
      mayBeBrace = BEFORE_BRACE.test(code);
      if (!mayBeBrace || open !== undefined) continue;
    }
    yield (last = start + index + 1);
  }
  // The rest cannot be a complete sentence. Send it anyway, to get Coq's own error message.
  if (/[^ \t\r\n]/.test(text.slice(last))) yield text.length;
}

/** After a cut inside a comment or string, skips to the first place where that could close. */
function pastOpenToken(text: string, cut: number, { message }: CoqError): number {
  const open = /Unterminated (comment|string)/.exec(message)?.[1];
  if (open === undefined) return cut;
  const closing = text.indexOf(open === 'comment' ? '*)' : '"', cut);
  return closing < 0 ? text.length : closing;
}

/** Whether more text gave the same error, before the earlier cut, which then is not its cause. */
function isUnrelatedToCut(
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
