/** S-expressions as OCaml's sexplib writes them. Nothing here recurses, since terms can be deep. */
import { decode, decodeByteString } from '../text/encoding.js';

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
const ESCAPE = /\\(\d{3}|x[0-9a-fA-F]{2}|\n[ \t]*|["'\\ntrb])/y;
const ESCAPED: Record<string, string> = {
  '"': '\\"',
  '\\': '\\\\',
  '\n': '\\n',
  '\t': '\\t',
  '\r': '\\r',
};

/** Reads expressions from bytes that may be cut anywhere. */
export class SexpReader {
  private readonly top: Sexp[] = [];
  private readonly parents: Sexp[][] = [];
  private current = this.top;
  /** Where the next chunk starts. */
  private offset = 0;
  /** An atom that a chunk has cut short, with one character for each of its bytes so far. */
  private atom: { start: number; text: string; isQuoted: boolean } | undefined;
  private skipsFirstByte = false;

  /** With `single`, a second expression is an error. */
  constructor(private readonly single = false) {}

  /** The expressions that end in this chunk. */
  push(bytes: Buffer): Sexp[] {
    const text = bytes.toString('latin1');
    let at = this.atom ? this.readAtom(text, 0, this.atom) : 0;
    while (at < text.length) {
      const byte = text.charCodeAt(at);
      const start = this.offset + at;
      if (byte <= SPACE) {
        at++;
      } else if (byte === CLOSE) {
        const parent = this.parents.pop();
        if (!parent) throw new SexpSyntaxError('Unmatched ")"', start);
        parent.push(this.current);
        this.current = parent;
        at++;
      } else if (this.single && this.top.length > 0) {
        throw new SexpSyntaxError('Text after the expression', start);
      } else if (byte === OPEN) {
        this.parents.push(this.current);
        this.current = [];
        at++;
      } else {
        const isQuoted = byte === QUOTE;
        at = this.readAtom(text, at + Number(isQuoted), { start, text: '', isQuoted });
      }
    }
    this.offset += text.length;
    return this.single ? [] : this.top.splice(0);
  }

  /** The expressions that are left when the input has ended. */
  end(): Sexp[] {
    if (this.atom?.isQuoted) throw new SexpSyntaxError('Unclosed string', this.atom.start);
    if (this.atom) this.current.push(decodeByteString(this.atom.text));
    this.atom = undefined;
    if (this.parents.length > 0) throw new SexpSyntaxError('Unexpected end of input', this.offset);
    return this.top.splice(0);
  }

  /** Continues reading an atom at `from`, and returns the offset after it. */
  private readAtom(text: string, from: number, atom: NonNullable<SexpReader['atom']>): number {
    const { isQuoted } = atom;
    const end = isQuoted ? this.endOfQuoted(text, from) : endOfBare(text, from);
    atom.text += text.slice(from, end);
    this.atom = end >= text.length ? atom : undefined;
    if (!this.atom)
      this.current.push(isQuoted ? unescaped(atom.text) : decodeByteString(atom.text));
    return end + Number(isQuoted);
  }

  private endOfQuoted(text: string, from: number): number {
    let at = from + Number(this.skipsFirstByte);
    for (let byte; at < text.length && (byte = text.charCodeAt(at)) !== QUOTE;) {
      at += byte === BACKSLASH ? 2 : 1;
    }
    this.skipsFirstByte = at > text.length;
    return at;
  }
}

/** Parses the one expression that `bytes` hold. */
export function parseSexp(bytes: Buffer): Sexp {
  const reader = new SexpReader(true);
  reader.push(bytes);
  const [sexp] = reader.end();
  if (sexp === undefined) throw new SexpSyntaxError('Unexpected end of input', bytes.length);
  return sexp;
}

function endOfBare(text: string, from: number): number {
  for (let at = from; at < text.length; at++) {
    const byte = text.charCodeAt(at);
    if (byte <= SPACE || byte === OPEN || byte === CLOSE || byte === QUOTE) return at;
  }
  return text.length;
}

/** Writes into one buffer for speed, since a probe reply is JSON with an escape at every quote. */
function unescaped(text: string): string {
  if (!text.includes('\\')) return decodeByteString(text);
  const bytes = Buffer.allocUnsafe(text.length);
  let length = 0;
  for (let at = 0; at < text.length; at++) {
    let byte: number | undefined = text.charCodeAt(at);
    if (byte === BACKSLASH && text.charCodeAt(at + 1) === QUOTE) {
      byte = text.charCodeAt(++at);
    } else if (byte === BACKSLASH) {
      ESCAPE.lastIndex = at;
      const escape = ESCAPE.exec(text)?.[1] ?? '';
      if (escape) byte = byteOf(escape);
      at += escape.length;
    }
    if (byte !== undefined) bytes[length++] = byte;
  }
  return decode(bytes.subarray(0, length));
}

/** `\DDD` is decimal, unlike C's. An escaped line end stands for nothing. */
function byteOf(escape: string): number | undefined {
  if (escape.startsWith('\n')) return undefined;
  if (escape.length === 1) return (UNESCAPED[escape] ?? escape).charCodeAt(0);
  return Number(escape.startsWith('x') ? `0${escape}` : escape);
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
  let inside = sexp;
  for (const index of path) inside = Array.isArray(inside) ? inside[index] : undefined;
  return inside;
}

/** The items of a list, and none for anything else. */
export function itemsOf(sexp: Sexp | undefined): Sexp[] {
  return Array.isArray(sexp) ? sexp : [];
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
