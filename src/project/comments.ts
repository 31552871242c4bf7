import type { Span } from '../model/records.js';

/**
 * The outermost comments in Coq text, by Coq's rules: comments nest, and a string hides their
 * delimiters, inside a comment too. One that is never closed is left out.
 */
export function findComments(text: string): Span[] {
  return [...commentsIn(text)];
}

function* commentsIn(text: string): Generator<Span, undefined> {
  let depth = 0;
  let start = 0;
  // A doubled quote inside a string needs no case of its own: it reads as two strings.
  for (const { 0: token, index } of text.matchAll(/"[^"]*"?|\(\*|\*\)/g)) {
    if (token === '(*' && depth++ === 0) start = index;
    if (token === '*)' && depth > 0 && --depth === 0) yield { start, end: index + 2 };
  }
}

/** The offset of the first character that is neither whitespace nor in a closed comment. */
export function skipComments(text: string): number {
  for (let at = 0; ;) {
    at += text.slice(at).search(/[^ \t\r\n]|$/);
    const comment = text.startsWith('(*', at) && commentsIn(text.slice(at)).next().value;
    if (!comment) return at;
    at += comment.end;
  }
}

/** The text with a space for each comment and with every string emptied. */
export function codeOnly(text: string): string {
  return withoutComments(text).replace(/"[^"]*"/g, '""');
}

/** The text with every comment and string blanked out, so that offsets into it stay valid. */
export function blankingProse(text: string): string {
  const blank = (part: string) => ' '.repeat(part.length);
  return withoutComments(text, blank).replace(/"[^"]*"/g, blank);
}

export function withoutComments(
  text: string,
  replace: (comment: string) => string = () => ' ',
): string {
  const pieces: string[] = [];
  let position = 0;
  for (const { start, end } of findComments(text)) {
    pieces.push(text.slice(position, start), replace(text.slice(start, end)));
    position = end;
  }
  return [...pieces, text.slice(position)].join('');
}
