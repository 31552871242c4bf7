/** What a file's rows lack and why, as the file's warnings. */
import { describeProverError, type ProverError } from '../coq/prover.js';
import { isRepeatable } from '../model/fault.js';
import type { Span } from '../model/records.js';
import type { QUERIES } from '../recorder/lines.js';

/** A replay asks for the `kind` alone where it has given up on the syntax tree. */
export type Query = (typeof QUERIES)[number] | 'kind';

/** The answer to one query, a whole sentence, or the rest of a proof. */
type Loss = Query | 'sentence' | 'proof';

export class Losses {
  /** False once a limit was hit, since another run may then get further. */
  repeatable = true;
  /** By loss and offset. */
  private readonly byPlace = new Map<string, { start: number; text: string }>();

  constructor(
    private readonly lineAt: (offset: number) => number,
    private readonly program = 'the prover',
  ) {}

  get warnings(): string[] {
    return [...this.byPlace.values()].sort((a, b) => a.start - b.start).map(({ text }) => text);
  }

  note({ start }: Span, loss: Loss, error: ProverError, { isForGood = false } = {}): void {
    this.noteFault(error);
    const what = `${describeLoss(loss)}${isForGood ? ' from here on' : ''}`;
    // Losing the goals includes losing their terms, so that warning replaces the other.
    const key = [loss === 'terms' ? 'goals' : loss, isForGood, start].join();
    const text = `Line ${this.lineAt(start)}: ${what}, because ${describeProverError(error, this.program)}`;
    this.byPlace.set(key, { start, text });
  }

  /** Notes that nothing after `end` has goals or messages. */
  noteDoubt({ end }: Span): void {
    const text = `After line ${this.lineAt(end - 1)}: no goals or messages, because what was skipped may have changed them`;
    this.byPlace.set('doubt', { start: end, text });
  }

  noteFault({ fault }: ProverError): void {
    this.repeatable &&= isRepeatable(fault);
  }
}

function describeLoss(loss: Loss): string {
  if (loss === 'proof') return 'no goals or messages up to the end of the proof';
  return loss === 'sentence' ? 'this sentence was not run' : `no ${loss}`;
}
