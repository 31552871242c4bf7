/** Reads JSON Lines, and also JSON that is laid out over several lines. */
import { decode, decodeTextFile, recoderFor } from './encoding.js';
import { splitLines } from './lines.js';

/** The text of one top-level value, which may be malformed, and the line on which it starts. */
export interface JsonText {
  text: string;
  line: number;
}

const OPENS_DOCUMENT = /^\s*(\[|\{\s*$|\{\s*"(hardware|results)")/;

class Splitter {
  private lines = 0;
  private open: JsonText | undefined;
  /** The first value decides, so that a malformed line among JSON Lines costs only itself. */
  private hasDocuments: boolean | undefined;

  *push(line: string): Generator<JsonText> {
    this.lines++;
    if (!this.open && line.trim() === '') return;
    this.hasDocuments ??= OPENS_DOCUMENT.test(line) && !isJson(line);
    const value = this.open ?? { text: '', line: this.lines };
    value.text += `${line}\n`;
    // A formatter indents all but a document's first and last lines.
    const isWhole =
      !this.hasDocuments || (/^\S/.test(line) && /[\]}]\s*$/.test(line) && isJson(value.text));
    this.open = isWhole ? undefined : value;
    if (isWhole) yield value;
  }

  *end(): Generator<JsonText> {
    if (this.open) yield this.open;
  }
}

export function* jsonTextsIn(bytes: Buffer): Generator<JsonText> {
  const splitter = new Splitter();
  for (const line of decodeTextFile(bytes).split('\n')) yield* splitter.push(line);
  yield* splitter.end();
}

/** Yields each value as soon as its last line has come. */
export async function* streamJsonTexts(chunks: AsyncIterable<Buffer>): AsyncGenerator<JsonText> {
  const splitter = new Splitter();
  for await (const lines of splitLines(asUtf8Lines(chunks), Infinity, () => undefined)) {
    for (const bytes of lines) {
      const text = decode(bytes).replace(/^\uFEFF|\r$/g, '');
      for (const line of text.split('\r')) yield* splitter.push(line);
    }
  }
  yield* splitter.end();
}

/** Adds a final line end, which the last line may lack. */
async function* asUtf8Lines(chunks: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
  let recode: ((chunk: Buffer) => Buffer) | undefined;
  for await (const chunk of chunks) {
    recode ??= recoderFor(chunk);
    yield recode(chunk);
  }
  yield Buffer.from('\n');
}

function isJson(text: string): boolean {
  try {
    JSON.parse(text);
    return true;
  } catch {
    return false;
  }
}
