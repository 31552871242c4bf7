import pLimit from 'p-limit';

import { listenForAbort } from '../collections/abort.js';
import {
  DEFAULT_SENTENCE_TIMEOUT,
  describeProverError,
  type GoalDetail,
  isProverError,
  type Prover,
} from '../coq/prover.js';
import type { RunId } from '../dataset/fields.js';
import type { RowsOfFile } from '../dataset/tables/registry.js';
import type { Rejection } from '../extract/compiler-error.js';
import type { Names } from '../extract/names.js';
import { CoqtainerError } from '../model/errors.js';
import type { Message } from '../model/records.js';
import { SourceText } from '../model/source-text.js';
import type { Backend, Detail } from '../model/vocabulary.js';
import { decode } from '../text/encoding.js';
import type { Admission } from '../trace/admissions.js';
import { Deadline } from './deadline.js';
import { Driver } from './driver.js';
import { Inspection } from './inspection.js';
import { asWritten, Navigator } from './navigation.js';
import { splitFile } from './outline.js';
import {
  type CallOptions,
  type CurrentProof,
  type Destination,
  type Execution,
  type Position,
  type ProofPlace,
  type Result,
  type Sentence,
  SentenceFailure,
  type ViewOptions,
  type WrittenProof,
} from './results.js';
import type { LentSandbox } from './sandboxes.js';
import { ancestorOf, pathTo, restOfProof, type State, statementAt, States } from './states.js';
import { Stepper } from './stepper.js';
import { positionAt, recordsAt } from './views.js';

export interface SessionOptions {
  /** `text` leaves out syntax trees and terms, and `none` goals too. Each is quicker. */
  detail?: Detail | 'none';
  /** The default timeout of `execute`, `parse` and `query`, in seconds. Ten minutes if unset. */
  sentenceTimeout?: number;
  /** In bytes. With it, the session has a container and a copy of the built tree to itself. */
  memory?: number;
  /** Closes the session. */
  signal?: AbortSignal;
}

export interface SessionFile {
  id: RunId & { file: string };
  source: SourceText;
  names: Names | undefined;
  /** The broken proofs that the build admitted, which `goTo` passes in the same way. */
  admissions?: Admission[];
  /** Where coqc rejected the file, if it did. */
  rejection?: Rejection;
  backend: Backend;
  /** Where its provers run. It is given back when the session closes. */
  lent?: LentSandbox;
  startProver: () => Promise<Prover>;
}

const GOAL_DETAILS: Record<Detail | 'none', GoalDetail> = {
  full: 'terms',
  text: 'text',
  none: 'none',
};

/** A running Coq for one file. Concurrent calls are queued and run one at a time. */
export class Session implements AsyncDisposable {
  /** What the judge asks of Coq. It is no part of the library's interface. */
  readonly inspection: Inspection;
  private readonly states: States;
  private readonly driver: Driver;
  private readonly stepper: Stepper;
  private readonly navigator: Navigator;
  private readonly enqueue = pLimit(1);
  private readonly shutdown = new AbortController();
  private readonly closeOnAbort = () => void this.close();
  private current: State;
  private outline: Sentence[] | undefined;
  private closing: Promise<void> | undefined;

  private constructor(
    private readonly opened: SessionFile,
    private readonly options: SessionOptions,
  ) {
    this.states = new States(opened.source.bytes);
    this.current = this.states.root;
    this.driver = new Driver(opened.startProver);
    this.stepper = new Stepper(
      this.driver,
      this.states,
      GOAL_DETAILS[options.detail ?? 'full'],
      opened.names,
      opened.rejection,
    );
    this.navigator = new Navigator(
      this.file,
      opened.source,
      this.states,
      this.stepper,
      opened.admissions,
    );
    this.inspection = new Inspection(
      this.driver,
      this.states,
      (limits, work) => this.call(this.timed(limits), work),
      opened.lent?.sandbox,
    );
    listenForAbort(options.signal, this.closeOnAbort);
  }

  static async open(opened: SessionFile, options: SessionOptions): Promise<Session> {
    const session = new Session(opened, options);
    try {
      await session.call({}, (deadline) => session.driver.reach(session.current, deadline));
      return session;
    } catch (error) {
      await session.close();
      throw error;
    }
  }

  get file(): string {
    return this.opened.id.file;
  }

  get backend(): Backend {
    return this.opened.backend;
  }

  /** The state that the last finished call has left. */
  get state(): number {
    return this.current.id;
  }

  /** The file's own sentences, up to the first that Coq cannot read. The session does not move. */
  sentences(options: CallOptions = {}): Promise<Sentence[]> {
    const { source, startProver } = this.opened;
    return this.call(options, async (deadline) => [
      ...(this.outline ??= await splitFile(source, startProver, deadline)),
    ]);
  }

  /** Runs one or more sentences: all of them, or if one fails, none. */
  execute(text: string, options: CallOptions = {}): Promise<Result<Execution>> {
    return this.run(text, options, (state) => this.moveTo(state, options));
  }

  /** Runs each text from the current state, with a timeout of its own. The session does not move. */
  tryEach(texts: string[], options: CallOptions = {}): Promise<Result<Execution>[]> {
    return Promise.all(
      texts.map((text) => this.run(text, options, (state) => positionAt(state, options))),
    );
  }

  /** Runs a command such as `Check`, `Print`, `Search` or `Locate`, and stays where it is. */
  query(text: string, options: CallOptions = {}): Promise<Result<object>> {
    return this.attempt(Buffer.from(text), this.timed(options), async (deadline) => ({
      messages: await this.stepper.query(this.current, text, deadline),
    }));
  }

  /** Parses the first sentence of a text without running it. `sentence` is null if it has none. */
  parse(
    text: string,
    options: CallOptions = {},
  ): Promise<
    Result<{ sentence: { text: string; kind: string; ast: string | null } | null; rest: string }>
  > {
    const bytes = Buffer.from(text);
    return this.attempt(bytes, this.timed(options), async (deadline) => {
      const found = await this.stepper.parse(this.current, bytes, deadline);
      if (!found) return { sentence: null, rest: '' };
      const { start, end, kind, ast } = found;
      return {
        sentence: { text: bytes.toString('utf8', start, end), kind, ast },
        rest: bytes.toString('utf8', end),
      };
    });
  }

  /** Goes to a place in the file as it is written. For a proof, that is just after its statement. */
  goTo(destination: Destination, options: CallOptions = {}): Promise<Result<Position>> {
    return this.attempt(this.opened.source.bytes, options, async (deadline) =>
      this.moveTo(await this.navigator.find(destination, deadline), options),
    );
  }

  /** Finds one of the file's proofs, and runs the file up to its end. The session does not move. */
  findProof(place: ProofPlace, options: CallOptions = {}): Promise<Result<WrittenProof>> {
    return this.attempt(this.opened.source.bytes, options, async (deadline) =>
      asWritten(await this.navigator.findProof(place, deadline)),
    );
  }

  /** Lists the file's proofs up to its first error, and runs it that far. The session does not move. */
  proofs(options: CallOptions = {}): Promise<Result<{ proofs: WrittenProof[] }>> {
    return this.attempt(this.opened.source.bytes, options, async (deadline) => ({
      proofs: (await this.navigator.allProofs(deadline)).map(asWritten),
    }));
  }

  /** The proof that is open, or else the last one. */
  currentProof(): Promise<CurrentProof> {
    return this.call({}, () => {
      const statement = statementAt(this.current);
      const since = pathTo(this.current).slice(statement.depth);
      const closing = since.findIndex(({ proofs }) => proofs.length < statement.proofs.length);
      const own = closing < 0 ? since : since.slice(0, closing + 1);
      const { finished, ...proof } = asWritten({ name: statement.proofs[0] ?? '', statement });
      const sentences = own.map(({ bytes }) => decode(bytes));
      return { ...proof, isOwn: statement.isOwn, sentences, isClosed: closing >= 0 };
    });
  }

  /** Undoes the last `count` sentences. */
  back(count = 1, options: ViewOptions = {}): Promise<Position> {
    return this.moving(options, () => {
      const { depth } = this.current;
      if (!Number.isInteger(count) || count < 0 || count > depth)
        throw misuse(
          `Cannot go back by ${count} where ${depth} sentences have run.`,
          `Give a number from 0 to ${depth}.`,
        );
      return ancestorOf(this.current, (state) => state.depth === depth - count);
    });
  }

  /** Goes back to before the statement of the proof that is open, or else of the last one. */
  backProof(options: ViewOptions = {}): Promise<Position> {
    return this.moving(options, () => statementAt(this.current).parent ?? this.states.root);
  }

  /** Goes to any state that this session has been in, also on another branch. */
  restore(state: number, options: ViewOptions = {}): Promise<Position> {
    return this.moving(options, () => this.states.get(state));
  }

  /** Goes to `state` and frees the states that were made after it, except for the file's own. */
  resetTo(state: number): Promise<Position> {
    return this.moving({}, () => {
      const kept = this.states.get(state);
      this.states.forgetAfter(state);
      return kept;
    });
  }

  /** Frees states, except for the file's own. Those that were reached from them stay valid. */
  free(states: number[]): Promise<void> {
    return this.call({}, () => {
      if (states.includes(this.current.id) && !this.current.isOwn)
        throw misuse(`The session is in state ${this.current.id}.`, 'Leave it before you free it.');
      for (const state of states) this.states.forget(state);
    });
  }

  /** Runs `work`, and then returns to the current state and frees those that it has made. */
  async aside<T>(work: () => Promise<T>): Promise<T> {
    const [left, newest] = await this.call({}, () => [this.current, this.states.newestId] as const);
    try {
      return await work();
    } finally {
      await this.call({}, () => {
        this.current = left;
        this.states.forgetAfter(newest);
      });
    }
  }

  position(options: ViewOptions = {}): Promise<Position> {
    return this.moving(options, () => this.current);
  }

  /** The syntax tree of the last sentence. Null on coqidetop. */
  ast(): Promise<string | null> {
    return this.call({}, () => this.current.syntax?.ast ?? null);
  }

  /** A fingerprint of the kernel's typing flags and number of axioms, for comparing two states. */
  trust(options: CallOptions = {}): Promise<string> {
    return this.call(this.timed(options), (deadline) =>
      this.driver.inspect(
        this.current,
        deadline,
        async ({ inspector, tip }) => (this.current.trust ??= await inspector.trust(tip)),
      ),
    );
  }

  /** The file's own sentences for the rest of the open proof, as far as they have been run. */
  writtenProof(): Promise<string[]> {
    return this.call({}, () => restOfProof(this.current).map(({ bytes }) => decode(bytes)));
  }

  /** The dataset's rows for the sentences that lead to the current state. */
  records(options: ViewOptions = {}): Promise<RowsOfFile> {
    return this.call({}, () => recordsAt(this.current, this.opened, options));
  }

  /** Ends any call that is under way. It never throws, and may be called again. */
  close(): Promise<void> {
    this.options.signal?.removeEventListener('abort', this.closeOnAbort);
    this.shutdown.abort(
      new CoqtainerError('closed', `The session on ${this.file} is closed.`, {
        hint: 'Open another.',
      }),
    );
    return (this.closing ??= this.enqueue(async () => {
      await this.driver[Symbol.asyncDispose]();
      await this.opened.lent?.[Symbol.asyncDispose]();
    }));
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  private run(
    text: string,
    options: CallOptions,
    arrive: (state: State) => Position,
  ): Promise<Result<Execution>> {
    const bytes = Buffer.from(text);
    return this.attempt(bytes, this.timed(options), async (deadline, messages) => {
      const run: State[] = [];
      for (
        let from = 0, next;
        (next = await this.stepper.step(run.at(-1) ?? this.current, bytes, from, deadline));
        from = next.end
      ) {
        run.push(next.state);
        for (const message of next.state.messages ?? []) messages.push(message);
      }
      const sentences = run.map(({ id, bytes, syntax, assumes }) => ({
        text: decode(bytes),
        kind: syntax?.kind ?? null,
        state: id,
        assumes,
        ...(options.with?.includes('ast') && { ast: syntax?.ast ?? null }),
      }));
      return { ...arrive(run.at(-1) ?? this.current), sentences };
    });
  }

  private timed(options: CallOptions): CallOptions {
    return {
      ...options,
      timeout: options.timeout ?? this.options.sentenceTimeout ?? DEFAULT_SENTENCE_TIMEOUT,
    };
  }

  /** Only changes `current`. The prover catches up when it is next needed. */
  private moveTo(state: State, options: ViewOptions): Position {
    const position = positionAt(state, options);
    this.current = state;
    return position;
  }

  private moving(options: ViewOptions, choose: () => State): Promise<Position> {
    return this.call({}, () => this.moveTo(choose(), options));
  }

  /** Runs `work`, and returns a failure in `text` as an `ok: false` result instead of throwing. */
  private attempt<T>(
    text: Buffer,
    options: CallOptions,
    work: (deadline: Deadline, messages: Message[]) => Promise<T>,
  ): Promise<Result<T>> {
    return this.call(options, async (deadline): Promise<Result<T>> => {
      const messages: Message[] = [];
      try {
        return { ok: true, messages, ...(await work(deadline, messages)) };
      } catch (error) {
        deadline.throwIfAborted();
        if (!(error instanceof SentenceFailure)) throw error;
        return { ok: false, error: error.placedIn(new SourceText(text)), messages };
      }
    });
  }

  private call<T>(
    { timeout, signal }: CallOptions,
    work: (deadline: Deadline) => T | Promise<T>,
  ): Promise<T> {
    return this.enqueue(async () => {
      if (timeout !== undefined && !(timeout > 0))
        throw misuse(`${timeout} is no timeout.`, 'Give a positive number of seconds.');
      const requestTimeout = Math.max(DEFAULT_SENTENCE_TIMEOUT, this.options.sentenceTimeout ?? 0);
      const deadline = new Deadline(
        timeout,
        [signal, this.options.signal, this.shutdown.signal],
        requestTimeout,
      );
      try {
        deadline.throwIfOver();
        return await work(deadline);
      } catch (error) {
        deadline.throwIfAborted();
        if (!isProverError(error)) throw error;
        throw new CoqtainerError(
          'session-failed',
          `Coq could not work on ${this.file}: ${describeProverError(error)}`,
          {
            hint: 'If that names a limit, raise it. `coqtainer build` shows how the file is compiled.',
            cause: error,
          },
        );
      }
    });
  }
}

function misuse(message: string, hint: string): CoqtainerError {
  return new CoqtainerError('usage', message, { hint });
}
