import type { Message, Span } from '../../model/records.js';
import type { Sandbox } from '../../runtime/sandbox.js';
import { decode } from '../../text/encoding.js';
import { Connection, messagesOf, type ReceivedMessage } from '../connection.js';
import { FallbackInspector } from '../fallback-inspector.js';
import { commonKind, kindOfText } from '../kinds.js';
import { normalizeMessages } from '../messages.js';
import { withPreamble } from '../preamble.js';
import { Probe } from '../probe.js';
import {
  type AddedSentence,
  type Addition,
  CoqError,
  type Excerpt,
  type Invocation,
  type Prover,
  type ProverOptions,
  type Query,
  sliceOf,
  type StateId,
  type Syntax,
} from '../prover.js';
import { findSentence, isSyntaxError } from './boundaries.js';
import * as calls from './calls.js';
import { IdeFrames } from './frames.js';
import { planLaunch } from './launch.js';
import {
  childAt,
  type Element,
  findError,
  readGoals,
  readOpenProofs,
  readState,
} from './replies.js';

/** Starts coqidetop with the folder, flags and environment of a compiler call. */
export async function startIde(
  sandbox: Pick<Sandbox, 'spawn'>,
  call: Invocation,
  options: ProverOptions,
): Promise<Prover> {
  const { command, preamble } = planLaunch(call, options.library, options.installation);
  const connection = new Connection(await sandbox.spawn(command), new IdeFrames(), options.timeout);
  const prover = new Ide(connection, options);
  return withPreamble(prover, preamble, () => prover.init());
}

class Ide implements Prover {
  tip: StateId = 0;
  readonly takesBatches = false;
  readonly inspector: Probe | FallbackInspector;
  private readonly series: number;
  /** The last sentence's text, the base of its offsets, and the messages from adding it. */
  private last: { text: string; origin: number; messages: ReceivedMessage[] } = {
    text: '',
    origin: 0,
    messages: [],
  };

  constructor(
    readonly process: Connection<Element>,
    { installation, library }: ProverOptions,
  ) {
    this.series = installation.series;
    this.inspector = installation.hasProbe
      ? new Probe(this.query)
      : new FallbackInspector(library, this.query, {
          openProofs: async () => readOpenProofs((await this.ask(calls.STATUS)).value),
          goals: async () => readGoals((await this.ask(calls.GOAL)).value),
        });
  }

  async init(): Promise<void> {
    this.tip = readState(childAt((await this.ask(calls.INIT)).value, 0));
  }

  async add(text: Excerpt): Promise<Addition> {
    const origin = calls.usesFileOffsets(this.series) ? 0 : text.offset;
    try {
      const found = await findSentence(text, (piece) =>
        this.ask(calls.add(piece, this.tip, this.series), origin),
      );
      if (!found) return { sentences: [] };
      const { start, end, result } = found;
      const state = readState(childAt(result.value, 0, 0));
      this.last = { text: decode(sliceOf(text, found).bytes), origin, messages: result.messages };
      if (this.inspector instanceof FallbackInspector)
        this.inspector.noteSentence(this.last.text, this.tip, state);
      this.tip = state;
      return { sentences: [{ start, end, state }] };
    } catch (error) {
      if (error instanceof CoqError) return { sentences: [], error };
      throw error;
    }
  }

  async parse(text: Excerpt): Promise<(Span & Syntax) | undefined> {
    const found = await findSentence(text, (piece) =>
      this.ask(calls.annotate(piece), text.offset).catch((error: unknown) => {
        // Any other failure is in the printing, which comes after the parsing.
        if (!(error instanceof CoqError) || isSyntaxError(error)) throw error;
      }),
    );
    if (!found) return undefined;
    const kind = kindOfText(decode(sliceOf(text, found).bytes));
    return { start: found.start, end: found.end, kind, ast: null };
  }

  async execute({ state }: AddedSentence): Promise<Message[]> {
    const { origin, messages: early } = this.last;
    const { messages } = await this.ask(calls.STATUS, origin);
    return normalizeMessages(messagesOf(state, [...early, ...messages]));
  }

  async syntax({ state }: AddedSentence): Promise<Syntax> {
    const { text } = this.last;
    const own = this.inspector instanceof Probe ? await this.inspector.kind(state) : null;
    return { kind: commonKind(own, () => text), ast: null };
  }

  async rewind(state: StateId): Promise<void> {
    await this.ask(calls.editAt(state));
    this.tip = state;
    if (this.inspector instanceof Probe) this.inspector.forgetGoals();
  }

  readonly query: Query = async (state, command) =>
    (await this.ask(calls.query(state, command))).messages;

  [Symbol.asyncDispose](): Promise<void> {
    return this.process[Symbol.asyncDispose]();
  }

  private async ask(
    call: string,
    origin = 0,
  ): Promise<{ value: Element; messages: ReceivedMessage[] }> {
    const {
      answers: [value],
      messages,
    } = await this.process.request(call);
    if (!value) throw new CoqError('coqidetop gave no answer.');
    const error = findError(value, origin);
    if (error) throw error;
    return { value, messages };
  }
}
