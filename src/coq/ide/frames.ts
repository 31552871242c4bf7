/** Splits coqidetop's output, a sequence of XML elements with no root, into frames. */
import { SaxesParser } from 'saxes';

import { messageSchema } from '../../model/records.js';
import { decodeByteString } from '../../text/encoding.js';
import type { Frame, FrameReader } from '../connection.js';
import { childAt, type Element, readPp, readSpan, readState, readText } from './replies.js';

/** Neither element nests, and Coq escapes each `<` of a text. */
const START = /<(value|feedback) (?:val|object)="/;
const LONGEST_START = '<feedback object="'.length;

export class IdeFrames implements FrameReader<Element> {
  private readonly parser = new SaxesParser({
    fragment: true,
    position: false,
    xmlns: false,
  } as const);
  private readonly open: Element[] = [];
  private finished: Element | undefined;
  /** The tag that ends the frame that is being read. */
  private closing: string | undefined;
  /** Between frames, the text since the last one. In a frame, what may start its closing tag. */
  private held = '';

  constructor() {
    this.parser.ENTITIES.nbsp = ' ';
    // Coq does not escape the bytes that XML forbids. saxes reports an error but keeps them.
    this.parser.on('error', () => undefined);
    this.parser.on('opentag', ({ name, attributes }) => {
      const element = { name, attributes, children: [], text: '' };
      this.open.at(-1)?.children.push(element);
      this.open.push(element);
    });
    this.parser.on('text', (text) => {
      const element = this.open.at(-1);
      if (element) element.text += text;
    });
    this.parser.on('closetag', () => {
      this.finished = this.open.pop();
      if (this.finished?.name !== 'ppdoc') return;
      this.finished.pp = readPp(this.finished);
      this.finished.children = [];
    });
  }

  *push(chunk: Buffer): Generator<Frame<Element>> {
    // One character for each byte, since a chunk can end inside a character.
    let text = chunk.toString('latin1');
    while (text !== '') {
      text =
        this.closing === undefined
          ? yield* this.skipStray(text)
          : yield* this.read(text, this.closing);
    }
  }

  rest(): string {
    return this.closing === undefined ? decodeByteString(this.held) : '';
  }

  /** This and `read` each return the remaining text, which the other one then handles. */
  private *skipStray(text: string): Generator<Frame<Element>, string> {
    const overlap = this.held.slice(-LONGEST_START);
    const start = START.exec(overlap + text);
    this.held += text;
    if (!start) return '';
    const at = this.held.length - text.length - overlap.length + start.index;
    const [stray, left] = [decodeByteString(this.held.slice(0, at)).trim(), this.held.slice(at)];
    if (stray) yield { type: 'stray', text: stray };
    this.closing = `</${start[1] ?? ''}>`;
    this.held = '';
    return left;
  }

  private *read(fresh: string, closing: string): Generator<Frame<Element>, string> {
    const text = this.held + fresh;
    const found = text.indexOf(closing);
    let end = found < 0 ? Math.max(0, text.length - closing.length) : found + closing.length;
    if (found < 0 && text[end - 1] === '&') end--;
    // Coq leaves the `&` of `&#` unescaped, and XML would make a line feed of `\r`.
    this.parser.write(text.slice(0, end).replaceAll('&#', '&amp;#').replaceAll('\r', '&#13;'));
    this.held = found < 0 ? text.slice(end) : '';
    if (found < 0) return '';
    if (!this.finished || this.open.length > 0) throw new SyntaxError('An element is not closed.');
    this.closing = undefined;
    yield* framesOf(this.finished);
    return text.slice(end);
  }
}

function framesOf(element: Element): Frame<Element>[] {
  if (element.name === 'value') return [{ type: 'answer', answer: element }, { type: 'completed' }];
  const state = readState(childAt(element, 0));
  const content = childAt(element, 1);
  switch (content?.attributes.val) {
    case 'processingin':
      return [{ type: 'started', state }];
    case 'processed':
      return [{ type: 'finished', state }];
    case 'addedaxiom':
      return [{ type: 'axiom' }];
    case 'message': {
      const [level, location, ...rest] = childAt(content, 0)?.children ?? [];
      const message = messageSchema.parse({
        level: level?.attributes.val,
        text: readText(rest.at(-1)),
      });
      return [{ type: 'message', state, message, span: readSpan(childAt(location, 0)) }];
    }
    default:
      return [];
  }
}
