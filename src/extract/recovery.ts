/** Decides how a replay goes on when a request to its prover fails, and words the warnings. */

import { describeProverError, ProverDeath, type ProverError } from '../coq/prover.js';
import { isRepeatable } from '../model/fault.js';
import type { Span } from '../model/records.js';

/** What we ask about a sentence. Doing without an answer costs only that field. */
export type Query = 'terms' | 'goals' | 'syntax tree' | 'qualified names';

/** A failed request, after which the prover must be replaced. */
export class RequestFailure extends Error {
  constructor(
    /** `batch` is adding many sentences at once, where any of them may be the cause. */
    readonly stage: Query | 'batch' | 'sentence',
    readonly error: ProverError,
    /** The sentence, or the text that was to be split into sentences. */
    readonly span: Span,
  ) {
    super(error.message);
  }
}

/** Each death costs a restart from the top of the file, so a query is given up after this many. */
const MAX_DEATHS_BY_QUERY = 8;
const MAX_SENTENCES_STEPPED_OVER = 50;

/** What the rows lack: the answer to one query, a whole sentence, or the rest of a proof. */
type Loss = Query | 'sentence' | 'proof';

export class RecoveryPolicy {
  /** False once a limit was hit, since another run may then get further. */
  repeatable = true;
  /** Warnings by loss and offset. */
  private readonly losses = new Map<string, string>();
  /** Warnings about the retries since the last loss. */
  private retryWarnings: string[] = [];
  private readonly retried = new Set<string>();
  private readonly omitted = new Map<Query, Set<number>>();
  private oneAtATimeUntil = 0;
  private steppedOver = 0;

  /** `compiled` means that coqc accepted the whole file, so that every failure is the prover's. */
  constructor(
    private readonly compiled: boolean,
    private readonly lineAt: (offset: number) => number,
  ) {}

  get warnings(): string[] {
    return [...this.losses.values(), ...this.retryWarnings];
  }

  asks(query: Query, sentence: Span): boolean {
    const omitted = this.omitted.get(query);
    return !omitted || (omitted.size < MAX_DEATHS_BY_QUERY && !omitted.has(sentence.start));
  }

  addsOneAtATime(position: number): boolean {
    return position < this.oneAtATimeUntil;
  }

  noteLoss(at: Span, loss: Loss, error: ProverError, { isForGood = false } = {}): void {
    this.noteFault(error);
    const what = `${describeLoss(loss)}${isForGood ? ' from here on' : ''}`;
    // Losing the goals includes losing their terms, so that warning replaces the other.
    const key = [loss === 'terms' ? 'goals' : loss, isForGood, at.start].join();
    this.losses.set(
      key,
      `Line ${this.lineAt(at.start)}: ${what}, because ${describeProverError(error)}`,
    );
  }

  noteFault({ fault }: ProverError): void {
    this.repeatable &&= isRepeatable(fault);
  }

  decide({ stage, error, span }: RequestFailure): 'resume' | 'step over' | 'stop' {
    this.noteFault(error);
    const request = `${stage} ${span.start}`;
    if (stage === 'batch' || (isWorthRetrying(error) && !this.retried.has(request))) {
      this.retried.add(request);
      if (stage === 'batch') this.oneAtATimeUntil = span.end;
      const line = this.lineAt(span.start);
      this.retryWarnings.push(
        `From line ${line}: ${describeProverError(error)}; a second try lost nothing`,
      );
      return 'resume';
    }

    this.retryWarnings = [];
    if (stage === 'sentence') {
      return this.compiled && this.steppedOver++ < MAX_SENTENCES_STEPPED_OVER
        ? 'step over'
        : 'stop';
    }
    const omitted = (this.omitted.get(stage) ?? new Set<number>()).add(span.start);
    this.omitted.set(stage, omitted);
    this.noteLoss(span, stage, error, { isForGood: omitted.size >= MAX_DEATHS_BY_QUERY });
    return 'resume';
  }
}

/** A death may be bad luck, but the same request would reach one of our own limits again. */
function isWorthRetrying(error: ProverError): boolean {
  return error instanceof ProverDeath && !['timeout', 'reply-too-large'].includes(error.fault);
}

function describeLoss(loss: Loss): string {
  if (loss === 'proof') return 'no goals or messages up to the end of the proof';
  return loss === 'sentence' ? 'this sentence was not run' : `no ${loss}`;
}
