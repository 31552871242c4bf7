/** Decides how a replay goes on when its prover fails, and what the file's warnings say of it. */
import { CoqError, ProverDeath } from '../coq/prover.js';
import type { Span } from '../model/records.js';

/** What we ask about a sentence. Doing without an answer costs only that field. */
export type Query = 'terms' | 'goals' | 'syntax tree' | 'qualified names';

/** A failed request, after which the prover is no longer fit for use. */
export class RequestFailure extends Error {
  constructor(
    /** `batch` is adding many sentences at once, where any of them may be the cause. */
    readonly stage: Query | 'batch' | 'sentence',
    readonly fault: CoqError | ProverDeath,
    /** The sentence, or the text that was to be split into sentences. */
    readonly span: Span,
  ) {
    super(fault.message);
  }
}

export function isProverFault(error: unknown): error is CoqError | ProverDeath {
  return error instanceof CoqError || error instanceof ProverDeath;
}

export function describeFault(fault: CoqError | ProverDeath): string {
  if (fault instanceof ProverDeath) return `the prover ${fault.message}`;
  return `Coq said: ${fault.message.replace(/\s+/g, ' ').slice(0, 300)}`;
}

const OUT_OF_RESOURCES = /No space left|Out of memory|Cannot allocate|SIGXFSZ/i;

/** Each death costs a restart from the top of the file. */
const MAX_DEATHS_BY_QUERY = 8;
const MAX_SENTENCES_STEPPED_OVER = 50;

export class RecoveryPolicy {
  /** False once a limit was hit, since another run may then get further. */
  repeatable = true;
  /** By what was lost and where, so that a greater loss there can replace a lesser. */
  private readonly losses = new Map<string, string>();
  private unexplainedDeaths: string[] = [];
  private readonly retried = new Set<string>();
  private readonly omitted = new Map<Query, Set<number>>();
  private oneAtATimeUntil = 0;
  private steppedOver = 0;

  /** `compiled` tells that coqc accepted the whole file, so that no failure is the file's own. */
  constructor(
    private readonly compiled: boolean,
    private readonly lineAt: (offset: number) => number,
  ) {}

  get warnings(): string[] {
    return [...this.losses.values(), ...this.unexplainedDeaths];
  }

  asks(query: Query, sentence: Span): boolean {
    const omitted = this.omitted.get(query);
    return !omitted || (omitted.size < MAX_DEATHS_BY_QUERY && !omitted.has(sentence.start));
  }

  addsOneAtATime(position: number): boolean {
    return position < this.oneAtATimeUntil;
  }

  noteLoss(at: Span, what: string, fault: CoqError | ProverDeath): void {
    this.noteLimit(fault);
    const text = `Line ${this.lineAt(at.start)}: ${what}, because ${describeFault(fault)}`;
    this.losses.set(`${what.replace('no terms', 'no goals')} ${at.start}`, text);
  }

  noteLimit(fault: CoqError | ProverDeath): void {
    const isLimit = fault instanceof ProverDeath && fault.manner !== 'crash';
    if (isLimit || OUT_OF_RESOURCES.test(fault.message)) this.repeatable = false;
  }

  decide({ stage, fault, span }: RequestFailure): 'resume' | 'step over' | 'stop' {
    this.noteLimit(fault);
    const attempt = `${stage} ${span.start}`;
    const mayBeChance = fault instanceof ProverDeath && ['crash', 'killed'].includes(fault.manner);
    if (stage === 'batch' || (mayBeChance && !this.retried.has(attempt))) {
      this.retried.add(attempt);
      if (stage === 'batch') this.oneAtATimeUntil = span.end;
      const line = this.lineAt(span.start);
      this.unexplainedDeaths.push(
        `From line ${line}: ${describeFault(fault)}; a second try lost nothing`,
      );
      return 'resume';
    }

    this.unexplainedDeaths = [];
    if (stage === 'sentence') {
      return this.compiled && this.steppedOver++ < MAX_SENTENCES_STEPPED_OVER
        ? 'step over'
        : 'stop';
    }
    const omitted = (this.omitted.get(stage) ?? new Set<number>()).add(span.start);
    this.omitted.set(stage, omitted);
    const extent = omitted.size < MAX_DEATHS_BY_QUERY ? '' : ' from here on';
    this.noteLoss(span, `no ${stage}${extent}`, fault);
    return 'resume';
  }
}
