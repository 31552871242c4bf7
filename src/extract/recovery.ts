/** Decides how a replay goes on when a request to its prover fails. */

import { describeProverError, ProverDeath, type ProverError } from '../coq/prover.js';
import type { Span } from '../model/records.js';
import { Losses, type Query } from './losses.js';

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

export class RecoveryPolicy {
  readonly losses: Losses;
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
  ) {
    this.losses = new Losses(lineAt);
  }

  get warnings(): string[] {
    return [...this.losses.warnings, ...this.retryWarnings];
  }

  asks(query: Query, sentence: Span): boolean {
    const omitted = this.omitted.get(query);
    return !omitted || (omitted.size < MAX_DEATHS_BY_QUERY && !omitted.has(sentence.start));
  }

  addsOneAtATime(position: number): boolean {
    return position < this.oneAtATimeUntil;
  }

  decide({ stage, error, span }: RequestFailure): 'resume' | 'step over' | 'stop' {
    this.losses.noteFault(error);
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
    this.losses.note(span, stage, error, { isForGood: omitted.size >= MAX_DEATHS_BY_QUERY });
    return 'resume';
  }
}

/** A death may be bad luck, but the same request would reach one of our own limits again. */
function isWorthRetrying(error: ProverError): boolean {
  return error instanceof ProverDeath && !['timeout', 'reply-too-large'].includes(error.fault);
}
