import type { Message, Span } from '../../model/records.js';
import type { Sandbox } from '../../runtime/sandbox.js';
import { constructorOf, itemAt, quoteBytes, type Sexp } from '../../term/sexp.js';
import { decode } from '../../text/encoding.js';
import { Connection, messagesOf, type Reply } from '../connection.js';
import { FallbackInspector } from '../fallback-inspector.js';
import { commonKind } from '../kinds.js';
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
import { withBufferedOutput } from './buffering.js';
import { SertopFrames } from './frames.js';
import { planLaunch } from './launch.js';
import { findError, findSyntax, readNumber, readSpan } from './replies.js';
import { SertopView } from './view.js';

const INITIAL_STATE = 1;

/** Starts sertop with the folder, flags and environment of a compiler call. */
export async function startSertop(
  sandbox: Pick<Sandbox, 'spawn'>,
  call: Invocation,
  options: ProverOptions,
): Promise<Prover> {
  const { command, newDocument, preamble } = planLaunch(
    call,
    options.library,
    options.installation,
    options,
  );
  const { hasProbe, hasPerl } = options.installation;
  // Without the probe, each sentence waits for the previous replies, so buffering would slow it.
  const shouldBuffer = options.bufferOutput && hasProbe && hasPerl;
  const connection = new Connection(
    await sandbox.spawn(shouldBuffer ? withBufferedOutput(command) : command),
    new SertopFrames(),
    options.timeout,
  );
  const prover = new Sertop(connection, options);
  return withPreamble(prover, preamble, async () => newDocument && prover.ask(newDocument));
}

class Sertop implements Prover {
  tip: StateId = INITIAL_STATE;
  /** Needs the probe: sertop's own queries print with the notations of the last sentence run. */
  readonly takesBatches: boolean;
  readonly inspector: Probe | FallbackInspector;
  /** For each sentence, the text that it came in and the state that it follows. */
  private readonly origins = new Map<StateId, { text: Excerpt; parent: StateId }>();
  /** Messages sent during `Add`: adding a `Require` or a notation runs the sentences before it. */
  private readonly earlyMessages = new Map<StateId, Message[]>();

  constructor(
    readonly process: Connection<Sexp>,
    private readonly options: ProverOptions,
  ) {
    const { hasProbe, series } = options.installation;
    this.takesBatches = hasProbe;
    this.inspector = hasProbe
      ? new Probe(this.query)
      : new FallbackInspector(
          options.library,
          this.query,
          new SertopView(this.ask, this.query, series),
        );
  }

  async add(text: Excerpt, limit?: number): Promise<Addition> {
    const { bytes, offset } = text;
    const most = this.takesBatches ? limit : 1;
    const settings = most === undefined ? '' : `(lim ${most})`;
    const reply = await this.process.request(`(Add (${settings}) ${quoteBytes(bytes)})`);
    const sentences = reply.answers
      .filter((answer) => constructorOf(answer) === 'Added')
      .map((added) => ({
        state: readNumber(itemAt(added, 1)),
        ...readSpan(itemAt(added, 2), offset),
      }));

    for (const sentence of sentences) {
      const { state } = sentence;
      if (this.inspector instanceof FallbackInspector)
        this.inspector.noteSentence(decode(sliceOf(text, sentence).bytes), this.tip, state);
      this.origins.set(state, { text, parent: this.tip });
      this.earlyMessages.set(state, []);
      this.tip = state;
    }
    for (const { state, span, ...message } of reply.messages) {
      // The lexer's warnings have no state, so they are assigned to a sentence by location.
      const owner =
        state ?? (span && sentences.find(({ end }) => offset + span.start < end)?.state);
      if (owner !== undefined) this.earlyMessages.get(owner)?.push(message);
    }
    return { sentences, error: findError(reply, offset) };
  }

  async parse(text: Excerpt, after = this.tip): Promise<(Span & Syntax) | undefined> {
    const command = `(Parse (${this.placeOf('ontop', after)}) ${quoteBytes(text.bytes)})`;
    return this.syntaxIn(await this.parseAfter(after, command, text.offset), text);
  }

  async execute(sentence: AddedSentence): Promise<Message[]> {
    const { state } = sentence;
    const reply = await this.ask(`(Exec ${state})`, this.originOf(sentence).text.offset);
    const messages = [
      ...(this.earlyMessages.get(state) ?? []),
      ...messagesOf(state, reply.messages),
    ];
    this.earlyMessages.delete(state);
    // Until 8.10 sertop goes on after an error, which is then only a message.
    const error = messages.find(({ level }) => level === 'error');
    if (error && this.options.installation.series <= 810) throw new CoqError(error.text.trim());
    return normalizeMessages(messages);
  }

  async syntax(sentence: AddedSentence, { kindOnly = false } = {}): Promise<Syntax> {
    const { text, parent } = this.originOf(sentence);
    if (kindOnly) {
      const own =
        this.inspector instanceof Probe ? await this.inspector.kind(sentence.state) : null;
      return { kind: commonKind(own, () => decode(sliceOf(text, sentence).bytes)), ast: null };
    }
    // Coq keeps no tree for some sentences, such as the end of a nested proof.
    const syntax =
      this.syntaxIn(await this.ask(`(Query ((sid ${sentence.state})) Ast)`), text) ??
      (await this.parse(sliceOf(text, sentence), parent));
    if (!syntax) throw new CoqError('sertop has no syntax tree for it.');
    return { kind: syntax.kind, ast: syntax.ast };
  }

  async rewind(state: StateId): Promise<void> {
    const later = this.statesAfter(state);
    for (const each of later) this.origins.delete(each);
    await this.ask(`(Cancel (${later[0] ?? this.tip}))`);
    this.tip = state;
    if (this.inspector instanceof Probe) this.inspector.forgetGoals();
  }

  readonly query: Query = async (state, command) => {
    const quoted = quoteBytes(Buffer.from(command));
    return (
      await this.parseAfter(state, `(Query (${this.placeOf('sid', state)}) (Vernac ${quoted}))`)
    ).messages;
  };

  readonly ask = async (command: string, offset = 0): Promise<Reply<Sexp>> => {
    const reply = await this.process.request(Buffer.from(command).toString('latin1'));
    const error = findError(reply, offset);
    if (error) throw error;
    return reply;
  };

  [Symbol.asyncDispose](): Promise<void> {
    return this.process[Symbol.asyncDispose]();
  }

  /**
   * Sends a request that parses some text after `state`. Coq 8.9 parses only at the end of its
   * document, so later sentences are taken back meanwhile. No other request may come in between.
   */
  private async parseAfter(state: StateId, command: string, offset = 0): Promise<Reply<Sexp>> {
    const later = this.parsesOnlyAtEnd ? this.statesAfter(state) : [];
    const [first] = later;
    if (first === undefined) return this.ask(command, offset);
    const cancelled = this.ask(`(Cancel (${first}))`);
    const reply = this.ask(command, offset);
    const restored = later.flatMap((each) => {
      const { bytes } = this.originOf({ state: each }).text;
      const adding = this.process.request(`(Add ((lim 1) (newtip ${each})) ${quoteBytes(bytes)})`);
      const hasRun = !this.earlyMessages.has(each);
      return hasRun ? [adding, this.ask(`(Exec ${each})`)] : adding;
    });
    await Promise.all([cancelled, reply.catch(() => undefined), ...restored]);
    return reply;
  }

  private get parsesOnlyAtEnd(): boolean {
    return this.options.installation.series <= 809;
  }

  /** Coq 8.9 is left to find the end itself, since after a nested proof that is a state of its own. */
  private placeOf(setting: string, state: StateId): string {
    return this.parsesOnlyAtEnd ? '' : `(${setting} ${state})`;
  }

  /** Oldest first. */
  private statesAfter(state: StateId): StateId[] {
    const later: StateId[] = [];
    for (let at = this.tip; at !== state; at = this.originOf({ state: at }).parent) later.push(at);
    return later.reverse();
  }

  private syntaxIn(reply: Reply<Sexp>, text: Excerpt): (Span & Syntax) | undefined {
    const found = findSyntax(reply, text.offset, this.options.asts);
    return (
      found && { ...found, kind: commonKind(found.kind, () => decode(sliceOf(text, found).bytes)) }
    );
  }

  private originOf({ state }: { state: StateId }): { text: Excerpt; parent: StateId } {
    const origin = this.origins.get(state);
    if (!origin) throw new RangeError(`This prover has no sentence ${state}.`);
    return origin;
  }
}
