/** The sentences that set a prover up before a file, such as the one that loads the probe. */
import type { Message, Span } from '../model/records.js';
import { decode } from '../text/encoding.js';
import { splitCommand } from './command-text.js';
import {
  type AddedSentence,
  type Addition,
  CoqError,
  type Excerpt,
  type Inspector,
  type Prover,
  type ProverProcess,
  type Query,
  runSilently,
  sliceOf,
  type StateId,
  type Syntax,
} from './prover.js';

/** Runs `open` and then the preamble. If either fails, the prover is closed. */
export async function withPreamble(
  prover: Prover,
  preamble: string[],
  open: () => Promise<unknown>,
): Promise<Prover> {
  try {
    await open();
    await runSilently(prover, preamble);
    return new PreambleKeeper(prover, preamble);
  } catch (error) {
    await prover[Symbol.asyncDispose]();
    throw error;
  }
}

const RESET: Syntax = { kind: 'VernacResetInitial', ast: null };

/** `Reset Initial` also undoes the preamble, so that is run again as a part of that sentence. */
class PreambleKeeper implements Prover {
  readonly inspector: Inspector;
  readonly process: ProverProcess;
  readonly query: Query;
  readonly takesBatches: boolean;
  /** By the state after the preamble. */
  private readonly resets = new Map<StateId, { messages: Message[]; syntax: Syntax }>();

  constructor(
    private readonly prover: Prover,
    private readonly preamble: string[],
  ) {
    ({ inspector: this.inspector, process: this.process } = prover);
    ({ query: this.query, takesBatches: this.takesBatches } = prover);
  }

  get tip(): StateId {
    return this.prover.tip;
  }

  async add(text: Excerpt, limit?: number): Promise<Addition> {
    const { prover } = this;
    const added = await prover.add(text, limit);
    const at = text.bytes.includes('Initial')
      ? added.sentences.findIndex((each) => isReset(sliceOf(text, each)))
      : -1;
    // A reset is added by itself, since what follows it was parsed without the preamble.
    const sentences = added.sentences.slice(0, Math.max(1, at));
    const last = sentences.at(-1);
    if (at < 0 || !last) return added;
    if (prover.tip !== last.state) await prover.rewind(last.state);
    if (at > 0) return { sentences };

    const messages = await prover.execute(last);
    const syntax = await prover.syntax(last).catch((error: unknown) => {
      if (error instanceof CoqError) return RESET; // The probe is gone.
      throw error;
    });
    await runSilently(prover, this.preamble);
    this.resets.set(prover.tip, { messages, syntax });
    return { sentences: [{ ...last, state: prover.tip }] };
  }

  parse(text: Excerpt): Promise<(Span & Syntax) | undefined> {
    return this.prover.parse(text);
  }

  execute(sentence: AddedSentence): Promise<Message[]> {
    const reset = this.resets.get(sentence.state);
    return reset ? Promise.resolve(reset.messages) : this.prover.execute(sentence);
  }

  syntax(sentence: AddedSentence, options?: { kindOnly?: boolean }): Promise<Syntax> {
    const reset = this.resets.get(sentence.state);
    return reset ? Promise.resolve(reset.syntax) : this.prover.syntax(sentence, options);
  }

  rewind(state: StateId): Promise<void> {
    return this.prover.rewind(state);
  }

  [Symbol.asyncDispose](): PromiseLike<void> {
    return this.prover[Symbol.asyncDispose]();
  }
}

function isReset({ bytes }: Excerpt): boolean {
  return /^Reset Initial ?\.$/.test(splitCommand(decode(bytes)).command);
}
