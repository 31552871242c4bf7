/** S-expressions as OCaml's sexplib writes them. Nothing here recurses, since terms can be deep. */
import { decode } from '../text.js';

export type Sexp = string | Sexp[];

export class SexpSyntaxError extends Error {
  constructor(
    problem: string,
    readonly offset: number,
  ) {
    super(`${problem} at byte ${offset}`);
  }
}

const OPEN = 0x28;
const CLOSE = 0x29;
const QUOTE = 0x22;
const BACKSLASH = 0x5c;
const SPACE = 0x20;
const UNESCAPED: Record<string, string> = { n: '\n', t: '\t', r: '\r', b: '\b' };
const ESCAPED: Record<string, string> = {
  '"': '\\"',
  '\\': '\\\\',
  '\n': '\\n',
  '\t': '\\t',
  '\r': '\\r',
};

/** Parses the one expression that `bytes` hold. */
export function parseSexp(bytes: Buffer): Sexp {
  // One character per byte, so that offsets agree; atoms are decoded one by one.
  const text = bytes.toString('latin1');
  const top: Sexp[] = [];
  const parents: Sexp[][] = [];
  let current = top;

  for (let at = 0; at < bytes.length;) {
    const byte = bytes[at] ?? 0;
    if (byte <= SPACE) {
      at++;
    } else if (byte === CLOSE) {
      const parent = parents.pop();
      if (!parent) throw new SexpSyntaxError('Unmatched ")"', at);
      current = parent;
      at++;
    } else if (current === top && top.length > 0) {
      throw new SexpSyntaxError('Text after the expression', at);
    } else if (byte === OPEN) {
      const list: Sexp[] = [];
      current.push(list);
      parents.push(current);
      current = list;
      at++;
    } else {
      const end = byte === QUOTE ? endOfQuoted(bytes, at) : endOfBare(bytes, at);
      current.push(
        asUnicode(byte === QUOTE ? unescaped(text.slice(at + 1, end - 1)) : text.slice(at, end)),
      );
      at = end;
    }
  }
  if (top[0] === undefined || parents.length > 0) {
    throw new SexpSyntaxError('Unexpected end of input', bytes.length);
  }
  return top[0];
}

function endOfQuoted(bytes: Buffer, start: number): number {
  for (let at = start + 1; at < bytes.length; at++) {
    if (bytes[at] === QUOTE) return at + 1;
    if (bytes[at] === BACKSLASH) at++;
  }
  throw new SexpSyntaxError('Unclosed string', start);
}

function endOfBare(bytes: Buffer, start: number): number {
  for (let at = start; ; at++) {
    const byte = bytes[at] ?? 0;
    if (byte <= SPACE || byte === OPEN || byte === CLOSE || byte === QUOTE) return at;
  }
}

/** `\DDD` is decimal, unlike C's. */
function unescaped(text: string): string {
  if (!text.includes('\\')) return text;
  return text.replace(/\\(\d{3}|x[0-9a-fA-F]{2}|\n[ \t]*|["'\\ntrb])/g, (_, escape: string) => {
    if (escape.startsWith('\n')) return '';
    if (escape.length === 1) return UNESCAPED[escape] ?? escape;
    return String.fromCharCode(Number(escape.startsWith('x') ? `0${escape}` : escape));
  });
}

function asUnicode(bytes: string): string {
  return /[\x80-\xff]/.test(bytes) ? decode(Buffer.from(bytes, 'latin1')) : bytes;
}

/** Prints an expression. `rewrite` may give a replacement for any list before it is printed. */
export function printSexp(sexp: Sexp, rewrite: (list: Sexp[]) => Sexp[] = (list) => list): string {
  const pieces: string[] = [];
  const stack: { list: Sexp[]; next: number }[] = [{ list: [sexp], next: 0 }];
  for (let frame; (frame = stack.at(-1));) {
    const item = frame.list[frame.next++];
    if (item === undefined) {
      stack.pop();
      if (stack.length > 0) pieces.push(')');
      continue;
    }
    if (frame.next > 1) pieces.push(' ');
    if (typeof item === 'string') {
      pieces.push(/^[^\0- "();\\|#]+$/.test(item) ? item : quoted(item, /[\0-\x1f"\\]/g));
    } else {
      pieces.push('(');
      stack.push({ list: rewrite(item), next: 0 });
    }
  }
  return pieces.join('');
}

/** An atom, in plain ASCII, that stands for exactly these bytes whatever their encoding. */
export function quoteBytes(bytes: Buffer): string {
  return quoted(bytes.toString('latin1'), /[^ -~]|["\\]/g);
}

function quoted(text: string, unsafe: RegExp): string {
  const escape = (c: string) => ESCAPED[c] ?? `\\${String(c.charCodeAt(0)).padStart(3, '0')}`;
  return `"${text.replace(unsafe, escape)}"`;
}

/** The item at a path of positions, as in `itemAt(sexp, 1, 0)`. */
export function itemAt(sexp: Sexp | undefined, ...path: number[]): Sexp | undefined {
  return path.reduce((inside, index) => (Array.isArray(inside) ? inside[index] : undefined), sexp);
}

/** The value of a field in a record, `((name value) ...)`. */
export function fieldOf(record: Sexp | undefined, name: string): Sexp | undefined {
  if (!Array.isArray(record)) return undefined;
  return itemAt(
    record.find((field) => itemAt(field, 0) === name),
    1,
  );
}

/** The constructor of a variant, which is `Name` or `(Name argument ...)`. */
export function constructorOf(variant: Sexp | undefined): string | undefined {
  const head = Array.isArray(variant) ? variant[0] : variant;
  return typeof head === 'string' ? head : undefined;
}
