/** Turns saved sertop output into Polish notation. It needs no Coq. */
import { CoqtainerError } from '../../model/errors.js';
import type { TaskContext } from '../../model/progress.js';
import type { Term } from '../../model/term.js';
import { describeOpaque } from '../../term/opaque.js';
import { polish, type PolishOptions, polishSexp } from '../../term/polish/polish.js';
import {
  constructorOf,
  itemAt,
  itemsOf,
  type Sexp,
  SexpReader,
  SexpSyntaxError,
} from '../../term/sexp.js';
import { foldTerm } from '../../term/walk.js';
import { recoderFor, utf8MarkLength } from '../../text/encoding.js';
import { readGoals } from './goal-replies.js';
import { ShapeError } from './names.js';
import { findError } from './replies.js';
import { readTerm } from './terms.js';

export type RepliesOptions = PolishOptions & Pick<TaskContext, 'onProgress'>;

type Input = string | Buffer | Iterable<Buffer> | AsyncIterable<Buffer>;

/**
 * Yields one line for each focused conclusion of a goal reply, for each term, and for each other
 * S-expression. sertop's remaining replies, such as acknowledgements, yield nothing.
 */
export async function* polishReplies(
  input: Input,
  options: RepliesOptions = {},
): AsyncGenerator<string> {
  const warn = (text: string) => options.onProgress?.({ type: 'warning', text });
  const unknown: Term[] = [];
  let lines = 0;
  for await (const sexp of expressionsIn(input)) {
    for (const item of contentsOf(sexp, warn)) {
      lines++;
      if (typeof item === 'string' || Array.isArray(item)) {
        yield polishSexp(item, options);
        continue;
      }
      foldTerm(item, (_, term) => term.kind === 'opaque' && unknown.push(term));
      yield polish(item, options);
    }
  }
  describeOpaque(unknown).forEach(warn);
  if (lines === 0) warn('The input has no term and no focused goal.');
}

function contentsOf(sexp: Sexp, warn: (text: string) => void): (Term | Sexp)[] {
  const [head, first, second, third] = itemsOf(sexp);
  if (head === 'Feedback' && Array.isArray(first)) return [];
  if (head === 'Answer' && second !== undefined && third === undefined) {
    const answer = constructorOf(second) ?? '';
    if (answer === 'ObjList') return contentsOf(second, warn);
    if (answer === 'CoqExn') warn(`A reply is an error: ${errorText(second)}`);
    if (['Ack', 'Completed', 'Added', 'Canceled', 'CoqExn'].includes(answer)) return [];
  }
  return (head === 'ObjList' && Array.isArray(first) ? first : [sexp]).flatMap(contentsOfObject);
}

function contentsOfObject(sexp: Sexp): (Term | Sexp)[] {
  const [head, first] = itemsOf(sexp);
  if (head === 'CoqConstr' && first) return [readTerm(first)];
  if (head === 'CoqGoal' && first) return conclusionsOf(first);
  const term = readTerm(sexp);
  return [term.kind === 'opaque' ? sexp : term];
}

function errorText(answer: Sexp): string {
  try {
    return findError({ answers: [answer], messages: [] }, 0)?.message ?? '';
  } catch {
    return polishSexp(itemAt(answer, 1) ?? []);
  }
}

function conclusionsOf(record: Sexp): Term[] {
  try {
    return readGoals(record).focused.map(({ conclusion }) => readTerm(conclusion));
  } catch (error) {
    if (!(error instanceof ShapeError)) throw error;
    throw new CoqtainerError('bad-term', 'A CoqGoal lacks fields that every sertop gives it.', {
      hint: 'Give the whole reply to (Query () Goals), as sertop wrote it.',
    });
  }
}

async function* expressionsIn(input: Input): AsyncGenerator<Sexp> {
  const reader = new SexpReader();
  try {
    for await (const chunk of asUtf8(input)) yield* reader.push(chunk);
    yield* reader.end();
  } catch (error) {
    if (!(error instanceof SexpSyntaxError)) throw error;
    throw new CoqtainerError('bad-term', `The S-expression is malformed: ${error.message}.`, {
      hint: "Fix it at that byte. For Coq's own syntax, use --term 'TEXT'.",
      cause: error,
    });
  }
}

/** A UTF-8 byte-order mark is replaced by spaces, so that offsets stay correct. */
async function* asUtf8(input: Input): AsyncGenerator<Buffer> {
  let convert: ((chunk: Buffer) => Buffer) | undefined;
  for await (let chunk of typeof input === 'string' || Buffer.isBuffer(input)
    ? [Buffer.from(input)]
    : input) {
    if (!convert) {
      convert = recoderFor(chunk);
      chunk = Buffer.from(chunk).fill(' ', 0, utf8MarkLength(chunk));
    }
    yield convert(chunk);
  }
}
