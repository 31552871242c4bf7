/** Splits what sertop writes with `--print0` into frames. */
import { messageSchema } from '../../model/records.js';
import { constructorOf, fieldOf, itemAt, parseSexp, type Sexp } from '../../term/sexp.js';
import { decode } from '../../text/encoding.js';
import type { Frame, FrameReader } from '../connection.js';
import { optionalSpan, readNumber, readText } from './replies.js';

const FRAME_STARTS = [Buffer.from('(Feedback((doc_id '), Buffer.from('(Answer ')];

const PROBE_REPETITION = Buffer.from(')(str"coqtainer {');

/** Four in five frames match one of these two patterns, and so need no S-expression parser. */
const RECEIPT = /^\(Answer \d+ (Ack|Completed)\)$/;
const PROGRESS =
  /^\(Feedback\(\(doc_id \d+\)\(span_id (\d+)\)\(route \d+\)\(contents(?: Processed|(\(ProcessingIn master\)))\)\)\)$/;
const MAX_SHORT_FRAME_BYTES = 100;

export class SertopFrames implements FrameReader<Sexp> {
  private partial: Buffer[] = [];
  private isAnswering = false;

  *push(chunk: Buffer): Generator<Frame<Sexp>> {
    for (let end; (end = chunk.indexOf(0)) >= 0; chunk = chunk.subarray(end + 1)) {
      const last = chunk.subarray(0, end);
      const bytes = this.partial.length > 0 ? Buffer.concat([...this.partial, last]) : last;
      this.partial = [];
      yield* this.readShort(bytes) ?? this.read(bytes);
    }
    if (chunk.length > 0) this.partial.push(chunk);
  }

  rest(): string {
    return decode(Buffer.concat(this.partial));
  }

  private readShort(bytes: Buffer): Frame<Sexp>[] | undefined {
    if (bytes.length > MAX_SHORT_FRAME_BYTES) return undefined;
    const text = bytes.toString('latin1');
    const [, state, starts] = PROGRESS.exec(text) ?? [];
    if (state) return [{ type: starts ? 'started' : 'finished', state: Number(state) }];
    const receipt = RECEIPT.exec(text)?.[1];
    return receipt ? this.framesOfAnswer(receipt) : undefined;
  }

  private framesOfAnswer(answer: Sexp): Frame<Sexp>[] {
    this.isAnswering = answer !== 'Completed';
    if (answer === 'Ack') return [];
    return [this.isAnswering ? { type: 'answer', answer } : { type: 'completed' }];
  }

  private *read(bytes: Buffer): Generator<Frame<Sexp>> {
    const starts = FRAME_STARTS.map((start) => bytes.indexOf(start)).filter((at) => at >= 0);
    const start = Math.min(bytes.length, ...starts);
    const before = decode(bytes.subarray(0, start)).trim();
    if (start === bytes.length && !this.isAnswering) {
      // A request that sertop cannot read gets a bare exception, and neither Ack nor Completed.
      yield {
        type: 'answer',
        answer: ['CoqExn', [['str', `sertop refused a request: ${before}`]]],
      };
      yield { type: 'completed' };
      return;
    }
    if (before) yield { type: 'stray', text: before };
    if (start === bytes.length) return;

    const sexp = parseSexp(withoutRepetition(bytes.subarray(start)));
    const answer = itemAt(sexp, 2);
    yield* answer === undefined ? readFeedback(itemAt(sexp, 1)) : this.framesOfAnswer(answer);
  }
}

/**
 * A message frame ends with a second copy of its text. This drops the copy from the probe's
 * messages, where it makes up half of all the output.
 */
function withoutRepetition(frame: Buffer): Buffer {
  const at = frame.indexOf(PROBE_REPETITION);
  const isLastField = at >= 0 && frame.subarray(-6).toString() === '")))))';
  return isLastField ? Buffer.concat([frame.subarray(0, at + 1), frame.subarray(-4)]) : frame;
}

function readFeedback(feedback: Sexp | undefined): Frame<Sexp>[] {
  const state = readNumber(fieldOf(feedback, 'span_id'));
  const contents = fieldOf(feedback, 'contents');
  switch (constructorOf(contents)) {
    case 'ProcessingIn':
      return [{ type: 'started', state }];
    case 'Processed':
      return [{ type: 'finished', state }];
    case 'AddedAxiom':
      return [{ type: 'axiom' }];
    case 'Message': {
      // 8.9 has the same three fields in the same order, without their names.
      const isRecord = fieldOf(contents, 'level') !== undefined;
      const [level, location, pp] = ['level', 'loc', 'pp'].map((name, i) =>
        isRecord ? fieldOf(contents, name) : itemAt(contents, i + 1),
      );
      const message = messageSchema.parse({
        level: constructorOf(level)?.toLowerCase(),
        text: readText(pp),
      });
      return [{ type: 'message', state, message, span: optionalSpan(location, 0) }];
    }
    default:
      return [];
  }
}
