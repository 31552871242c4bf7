/** Runs sentences that were added, and asks about each. */
import {
  type AddedSentence,
  CoqError,
  type GoalDetail,
  isProverError,
  type Prover,
  type StateId,
  type Syntax,
} from '../coq/prover.js';
import type { Goals, Message, Span } from '../model/records.js';
import type { DeclaringSentence } from './declarations/collect.js';
import type { Query } from './losses.js';
import { type RecoveryPolicy, RequestFailure } from './recovery.js';

export interface ReplayedSentence extends DeclaringSentence {
  syntax: Syntax | null;
  messages: Message[] | null;
  /** The proofs that are open after it, innermost first. */
  proofs: string[];
  /** After it. */
  goals: Goals | null;
  /** What the names that `Questions` asked for meant just before it. Null if it is not the file's. */
  meanings: Map<string, string[]> | null;
}

export interface Questions {
  prover: Prover;
  recovery: RecoveryPolicy;
  terms: boolean;
  /** Whether to ask what each sentence declares. */
  declarations?: boolean;
  namesToLocate: (sentence: Span) => string[];
}

/** If Coq fails at one level of detail, the next is tried. */
const DETAILS: GoalDetail[] = ['terms', 'text', 'none'];
const STAGES = { terms: 'terms', text: 'goals', none: 'sentence' } as const;

/**
 * How many sentences to send ahead of their replies. This is enough to keep Coq busy. With many more,
 * requests reach V8's old generation before they are answered, and their replies are freed late.
 */
const LEAD = 32;

/** Sends requests ahead of the replies. Throws a `RequestFailure` at the first sentence that fails. */
export async function* observe(
  questions: Questions,
  sentences: AddedSentence[],
  stateBefore: StateId,
): AsyncGenerator<ReplayedSentence> {
  const { prover, recovery } = questions;
  const inFlight: ReturnType<typeof request>[] = [];
  let sent = 0;
  const nextAsked = () => {
    for (const sentence of inFlight.length < LEAD ? sentences.slice(sent, sent + LEAD) : []) {
      inFlight.push(request(questions, sentence, sentences[sent - 1]?.state ?? stateBefore));
      sent++;
    }
    return inFlight.shift();
  };

  for (let asked; (asked = nextAsked());) {
    const { sentence, names } = asked;
    const answer = async <T>(
      stage: Query | 'sentence',
      reply?: Promise<T>,
    ): Promise<T | undefined> => {
      try {
        return await reply;
      } catch (error) {
        if (!isProverError(error)) throw error;
        if (stage === 'sentence' || !(error instanceof CoqError))
          throw new RequestFailure(stage, error, sentence);
        recovery.losses.note(sentence, stage, error);
        return undefined;
      }
    };

    const meanings = await answer('qualified names', asked.meanings);
    const messages = await answer('sentence', asked.messages);
    let state = await answer(STAGES[asked.detail], asked.state);
    for (const less of DETAILS.slice(DETAILS.indexOf(asked.detail) + 1)) {
      state ??= await answer(STAGES[less], prover.inspector.proofState(sentence.state, less));
    }
    const declared = await answer('declarations', asked.declared);
    const syntax = await answer(asked.syntaxQuery, asked.syntax);
    yield {
      start: sentence.start,
      end: sentence.end,
      syntax: syntax ?? null,
      messages: messages ?? null,
      proofs: state?.proofs ?? [],
      goals: state?.goals ?? null,
      meanings: new Map(meanings?.map((found, i) => [names[i] ?? '', found])),
      declared: declared ?? null,
    };
  }
}

function request(
  { prover, recovery, terms, declarations, namesToLocate }: Questions,
  sentence: AddedSentence,
  before: StateId,
) {
  const asks = (query: Query) => recovery.asks(query, sentence);
  const names = asks('qualified names') ? namesToLocate(sentence) : [];
  const most = terms && asks('terms') ? 'terms' : 'text';
  const detail: GoalDetail = asks('goals') ? most : 'none';
  const syntaxQuery: Query = asks('syntax tree') ? 'syntax tree' : 'kind';
  const replies = {
    meanings: names.length > 0 ? prover.inspector.locate(before, names) : undefined,
    messages: prover.execute(sentence),
    state: prover.inspector.proofState(sentence.state, detail),
    declared:
      declarations && asks('declarations')
        ? prover.inspector.declared?.(before, sentence.state, terms ? 'full' : 'text')
        : undefined,
    syntax: asks(syntaxQuery)
      ? prover.syntax(sentence, { kindOnly: syntaxQuery === 'kind' })
      : undefined,
  };
  // Replies that come after a failure are never awaited, and fail too.
  for (const reply of Object.values(replies)) reply?.catch(() => undefined);
  return { sentence, names, detail, syntaxQuery, ...replies };
}
