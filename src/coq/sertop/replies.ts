/** The shapes in which sertop answers. */
import { z } from 'zod';

import { type Message, messageSchema, type Span } from '../../records.js';
import {
  constructorOf,
  fieldOf,
  itemAt,
  parseSexp,
  printSexp,
  type Sexp,
} from '../../term/sexp.js';
import { decode } from '../../text.js';
import { CoqError, type StateId, type Syntax } from '../prover.js';

export type Frame =
  | { type: 'answer'; answer: Sexp }
  | { type: 'started' | 'finished'; state: StateId }
  | { type: 'message'; state: StateId; message: Message; span: Span | undefined }
  | { type: 'other' };

const FRAME_STARTS = [Buffer.from('(Feedback((doc_id '), Buffer.from('(Answer ')];
const numberSchema = z
  .string()
  .regex(/^-?\d+$/)
  .transform(Number);

/** `stray` is what a plugin printed straight to stdout since the frame before. */
export function readFrame(bytes: Buffer): { stray: string; frame: Frame } {
  const starts = FRAME_STARTS.map((start) => bytes.indexOf(start)).filter((at) => at >= 0);
  const start = Math.min(bytes.length, ...starts);
  const stray = decode(bytes.subarray(0, start)).trim();
  if (start === bytes.length) return { stray, frame: { type: 'other' } };

  const sexp = parseSexp(bytes.subarray(start));
  if (constructorOf(sexp) === 'Feedback') return { stray, frame: readFeedback(itemAt(sexp, 1)) };
  return { stray, frame: { type: 'answer', answer: itemAt(sexp, 2) ?? [] } };
}

function readFeedback(feedback: Sexp | undefined): Frame {
  const state = readNumber(fieldOf(feedback, 'span_id'));
  const contents = fieldOf(feedback, 'contents');
  switch (constructorOf(contents)) {
    case 'ProcessingIn':
      return { type: 'started', state };
    case 'Processed':
      return { type: 'finished', state };
    case 'Message': {
      const level = constructorOf(fieldOf(contents, 'level'))?.toLowerCase();
      const message = messageSchema.parse({ level, text: fieldOf(contents, 'str') });
      return { type: 'message', state, message, span: optionalSpan(fieldOf(contents, 'loc'), 0) };
    }
    default:
      return { type: 'other' };
  }
}

export function readNumber(atom: Sexp | undefined): number {
  return numberSchema.parse(atom);
}

/** sertop counts from the start of the text that it was given, which is at `offset` in the file. */
export function readSpan(location: Sexp | undefined, offset: number): Span {
  return {
    start: offset + readNumber(fieldOf(location, 'bp')),
    end: offset + readNumber(fieldOf(location, 'ep')),
  };
}

function optionalSpan(option: Sexp | undefined, offset: number): Span | undefined {
  const location = itemAt(option, 0);
  // A place in another file, as in a library's tactic, is of no use here.
  return fieldOf(location, 'fname') === 'ToplevelInput' ? readSpan(location, offset) : undefined;
}

export function findError(answers: Sexp[], offset: number): CoqError | undefined {
  const exception = itemAt(
    answers.find((answer) => constructorOf(answer) === 'CoqExn'),
    1,
  );
  if (!exception) return undefined;
  const message = z.string().parse(fieldOf(exception, 'str')).trim();
  return new CoqError(message, optionalSpan(fieldOf(exception, 'loc'), offset));
}

/** The sentence in `(ObjList ((CoqAst ((v ...) (loc ...)))))`. */
export function findSyntax(
  answers: Sexp[],
  offset: number,
  keepAst: boolean,
): (Span & Syntax) | undefined {
  const ast = itemAt(answers[0], 1, 0, 1);
  let expression = fieldOf(fieldOf(ast, 'v'), 'expr');
  if (/^VernacSyn(terp|Pure)$/.test(constructorOf(expression) ?? '')) {
    expression = itemAt(expression, 1);
  }
  const kind = constructorOf(expression);
  if (!ast || !kind) return undefined;

  const placedInFile = (list: Sexp[]): Sexp[] => {
    if (itemAt(list, 1, 0) !== 'line_nb') return list;
    const { start, end } = readSpan(list, offset);
    return [
      ['bp', String(start)],
      ['ep', String(end)],
    ];
  };
  const span = readSpan(itemAt(fieldOf(ast, 'loc'), 0), offset);
  return { ...span, kind, ast: keepAst ? printSexp(ast, placedInFile) : null };
}
