import type { Sandbox } from '../../engine/sandbox.js';
import type { Message, Span } from '../../records.js';
import { constructorOf, itemAt, quoteBytes } from '../../term/sexp.js';
import type { CompilerCall } from '../../trace/compiler-calls.js';
import { belongsInData } from '../messages.js';
import { locateCommand, readMeanings, stateCommand, StateReader } from '../probe.js';
import {
  type AddedSentence,
  CoqError,
  type Excerpt,
  type ProofState,
  type Prover,
  type ProverOptions,
  type StateId,
  type Syntax,
} from '../prover.js';
import { Connection, type Reply } from './connection.js';
import { planLaunch } from './launch.js';
import { findError, findSyntax, readNumber, readSpan } from './replies.js';

const INITIAL_STATE = 1;

/** Starts sertop with the folder, flags and environment of a compiler call. */
export async function startSertop(
  sandbox: Sandbox,
  call: CompilerCall,
  options: ProverOptions,
): Promise<Prover> {
  const { command, preamble } = planLaunch(call, options.library);
  const prover = new Sertop(new Connection(await sandbox.spawn(command), options.timeout), options);
  try {
    const { sentences, error } = await prover.add({ bytes: Buffer.from(preamble), offset: 0 });
    if (error) throw new CoqError(error.message);
    await Promise.all(sentences.slice(-1).map((last) => prover.execute(last)));
    return prover;
  } catch (error) {
    await prover[Symbol.asyncDispose]();
    throw error;
  }
}

class Sertop implements Prover {
  tip: StateId = INITIAL_STATE;
  private readonly states = new StateReader();
  /** For each sentence, the text that it came in and the state that it follows. */
  private readonly origins = new Map<StateId, { text: Excerpt; parent: StateId }>();
  /** Adding a `Require` or a notation already runs what comes before it, messages and all. */
  private readonly earlyMessages = new Map<StateId, Message[]>();

  constructor(
    private readonly connection: Connection,
    private readonly options: ProverOptions,
  ) {}

  async add(
    text: Excerpt,
    limit?: number,
  ): Promise<{ sentences: AddedSentence[]; error?: CoqError }> {
    const { bytes, offset } = text;
    const settings = limit === undefined ? '' : `(lim ${limit})`;
    const { answers, messages } = await this.connection.request(
      `(Add (${settings}) ${quoteBytes(bytes)})`,
    );
    const sentences = answers
      .filter((answer) => constructorOf(answer) === 'Added')
      .map((added) => ({
        state: readNumber(itemAt(added, 1)),
        ...readSpan(itemAt(added, 2), offset),
      }));

    for (const { state } of sentences) {
      this.origins.set(state, { text, parent: this.tip });
      this.earlyMessages.set(state, []);
      this.tip = state;
    }
    for (const { state, span, ...message } of messages) {
      // The lexer's warnings have only a place to tell whose they are.
      const owner =
        state ?? (span && sentences.find(({ end }) => offset + span.start < end)?.state);
      if (owner !== undefined) this.earlyMessages.get(owner)?.push(message);
    }
    return { sentences, error: findError(answers, offset) };
  }

  async parse({ bytes, offset }: Excerpt, after = this.tip): Promise<(Span & Syntax) | undefined> {
    const { answers } = await this.ask(`(Parse ((ontop ${after})) ${quoteBytes(bytes)})`, offset);
    return findSyntax(answers, offset, this.options.asts);
  }

  async execute(sentence: AddedSentence): Promise<Message[]> {
    const reply = await this.ask(`(Exec ${sentence.state})`, this.originOf(sentence).text.offset);
    const early = this.earlyMessages.get(sentence.state) ?? [];
    this.earlyMessages.delete(sentence.state);
    // `Qed` runs again the commands inside its proof, whose messages we already have.
    const own = reply.messages.filter(({ state = sentence.state }) => state === sentence.state);
    return [...early, ...own.map(({ level, text }) => ({ level, text }))].filter(belongsInData);
  }

  async syntax(sentence: AddedSentence): Promise<Syntax> {
    const { answers } = await this.ask(`(Query ((sid ${sentence.state})) Ast)`);
    const { text, parent } = this.originOf(sentence);
    const bytes = text.bytes.subarray(sentence.start - text.offset, sentence.end - text.offset);
    // Coq keeps no tree for some sentences, such as the end of a nested proof.
    const syntax =
      findSyntax(answers, text.offset, this.options.asts) ??
      (await this.parse({ bytes, offset: sentence.start }, parent));
    if (!syntax) throw new CoqError('sertop has no syntax tree for it.');
    return { kind: syntax.kind, ast: syntax.ast };
  }

  async proofState(state: StateId, wanted: { goals: boolean }): Promise<ProofState> {
    return this.states.read(await this.askProbe(state, stateCommand(wanted)));
  }

  async locate(state: StateId, names: string[]): Promise<string[][]> {
    return readMeanings(await this.askProbe(state, locateCommand(names)));
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.connection[Symbol.asyncDispose]();
  }

  private async askProbe(state: StateId, command: string): Promise<string> {
    const query = `(Query ((sid ${state})) (Vernac ${quoteBytes(Buffer.from(command))}))`;
    const reply = (await this.ask(query)).messages.findLast(({ level }) => level === 'notice');
    if (!reply) throw new CoqError('The probe gave no reply.');
    return reply.text;
  }

  private async ask(command: string, offset = 0): Promise<Reply> {
    const reply = await this.connection.request(command);
    const error = findError(reply.answers, offset);
    if (error) throw error;
    return reply;
  }

  private originOf({ state }: AddedSentence): { text: Excerpt; parent: StateId } {
    const origin = this.origins.get(state);
    if (!origin) throw new RangeError(`This prover has no sentence ${state}.`);
    return origin;
  }
}
