import { decodeByteString } from '../../text/encoding.js';

export class OpamSyntaxError extends Error {
  readonly line: number;
  readonly column: number;

  constructor(problem: string, text: string, offset: number) {
    super(problem);
    const linesBefore = text.slice(0, offset).split('\n');
    this.line = linesBefore.length;
    this.column = (linesBefore.at(-1) ?? '').length + 1;
  }
}

export interface Token {
  type: 'string' | 'word' | 'symbol' | 'end';
  /** For a string, its value with the escapes undone. */
  text: string;
  offset: number;
  end: number;
}

const BLANK = /(?:\s+|#.*)+/y;
const SYMBOL = /=\+=|\+=|=\+|:=|=:|!=|<=|>=|[=<>~&|!?:[\]{}()]/y;
// `name`, `package:variable` or `a+b:variable`.
const WORD = /[\w-]+(?:\+[\w-]+)*(?::[\w-]*[a-z][\w-]*)?/iy;
const BYTES = /(?:\\(?:\d{3}|x[0-9a-f]{2}))+/iy;
const ESCAPE = /\\(?:\n[ \t]*|["'\\nrbt ])/iy;
const NAMED_ESCAPES: Record<string, string> = { n: '\n', r: '\r', b: '\b', t: '\t' };

export function tokenize(text: string): Token[] {
  const tokens: Token[] = [];
  let offset = 0;

  const take = (pattern: RegExp): string | undefined => {
    pattern.lastIndex = offset;
    const match = pattern.exec(text)?.[0];
    offset += match?.length ?? 0;
    return match;
  };

  const skipComment = (): void => {
    const start = offset;
    let depth = 0;
    do {
      if (take(/\(\*/y)) depth++;
      else if (take(/\*\)/y)) depth--;
      else if (++offset > text.length) {
        throw new OpamSyntaxError('this comment is never closed', text, start);
      }
    } while (depth > 0);
  };

  const readString = (): string => {
    const start = offset;
    const quote = take(/"""|"/y) ?? '"';
    let value = '';
    while (!text.startsWith(quote, offset)) {
      if (offset >= text.length) {
        throw new OpamSyntaxError('this string is never closed', text, start);
      }
      if (text[offset] === '\\') {
        const escape = take(BYTES) ?? take(ESCAPE);
        if (!escape) throw new OpamSyntaxError('unknown escape in a string', text, offset);
        value += unescaped(escape.slice(1));
      } else {
        value += text.charAt(offset++);
      }
    }
    offset += quote.length;
    return value;
  };

  const readToken = (): Pick<Token, 'type' | 'text'> => {
    if (text[offset] === '"') return { type: 'string', text: readString() };
    const word = take(WORD);
    if (word) return { type: 'word', text: word };
    const symbol = take(SYMBOL);
    if (symbol) return { type: 'symbol', text: symbol === '~' ? '>=' : symbol };
    throw new OpamSyntaxError(`unexpected ${JSON.stringify(text[offset])}`, text, offset);
  };

  for (take(BLANK); offset < text.length; take(BLANK)) {
    if (text.startsWith('(*', offset)) skipComment();
    else tokens.push({ offset, ...readToken(), end: offset });
  }
  return tokens;
}

/** The comments in opam text, found as the non-blank gaps between tokens. */
export function commentsIn(text: string): string[] {
  const tokens = tokenize(text);
  return [0, ...tokens.map(({ end }) => end)]
    .map((start, i) => text.slice(start, tokens[i]?.offset).trim())
    .filter((gap) => gap !== '');
}

function unescaped(escape: string): string {
  if (escape.startsWith('\n')) return '';
  if (escape.length === 1) return NAMED_ESCAPES[escape] ?? escape;
  const bytes = escape.split('\\').map((each) => Number(/^x/i.test(each) ? `0${each}` : each));
  return decodeByteString(bytes.map((byte) => String.fromCharCode(byte)).join(''));
}
