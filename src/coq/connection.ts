import { constants } from 'node:os';

import { describeLimit, getLimit } from '../host/limits.js';
import { delayOf } from '../host/timers.js';
import { faultIn } from '../model/fault.js';
import type { Message, Span } from '../model/records.js';
import type { Exit, SandboxProcess } from '../runtime/sandbox.js';
import { lastLines } from '../text/wording.js';
import { ProverDeath, type ProverProcess, type StateId } from './prover.js';

/** A unit of a prover's output, in either protocol. `A` is the protocol's type of answer. */
export type Frame<A> =
  | { type: 'answer'; answer: A }
  /** The oldest pending request has received all its answers. */
  | { type: 'completed' }
  | { type: 'started' | 'finished'; state: StateId }
  | { type: 'message'; state: StateId; message: Message; span: Span | undefined }
  /** Coq accepted an axiom, an `admit`, or a declaration with a kernel check off. */
  | { type: 'axiom' }
  /** Text that is not part of the protocol, such as a plugin's own output. */
  | { type: 'stray'; text: string };

/** Parses a prover's output into frames. Chunks may be cut anywhere. */
export interface FrameReader<A> {
  push(chunk: Buffer): Iterable<Frame<A>>;
  /** The text received since the last complete frame. */
  rest(): string;
}

export interface ReceivedMessage extends Message {
  /** The sentence that was running. Undefined while Coq parses or answers a query. */
  state: StateId | undefined;
  /** Relative to the start of the text that the message is about. */
  span: Span | undefined;
}

export interface Reply<A> {
  answers: A[];
  messages: ReceivedMessage[];
}

interface Request<A> extends Reply<A> {
  resolve(reply: Reply<A>): void;
  reject(error: unknown): void;
}

/** Pipelines requests to one prover, and notices when it dies or stalls. */
export class Connection<A> implements ProverProcess, AsyncDisposable {
  axiomsAdded = 0;
  private readonly waiting: Request<A>[] = [];
  private readonly running = new Set<StateId>();
  private readonly watchdog: NodeJS.Timeout;
  private readonly reading: Promise<void>;
  private failure: Error | undefined;
  private readonly longestReply = getLimit('reply');
  /** Bytes received since the last request completed, accurate to within a chunk. */
  private bytesOfReply = 0;

  /** `timeout` is in seconds. */
  constructor(
    private readonly prover: SandboxProcess,
    private readonly frames: FrameReader<A>,
    timeout: number,
  ) {
    this.watchdog = setTimeout(() => {
      if (this.waiting.length === 0) return;
      this.fail(new ProverDeath('timeout', `took more than ${timeout} s (--sentence-timeout)`));
    }, delayOf(timeout));
    this.reading = this.read();
  }

  get isAlive(): boolean {
    return this.failure === undefined;
  }

  interrupt(): Promise<void> {
    return this.prover.kill('INT');
  }

  /** `command` has one character for each byte. */
  request(command: string): Promise<Reply<A>> {
    if (this.failure) return Promise.reject(this.failure);
    if (this.waiting.length === 0) this.watchdog.refresh();
    // Requests made in the same tick are sent in one write.
    this.prover.stdin.cork();
    this.prover.stdin.write(`${command}\n`, 'latin1');
    process.nextTick(() => this.prover.stdin.uncork());
    return new Promise((resolve, reject) => {
      this.waiting.push({ answers: [], messages: [], resolve, reject });
    });
  }

  async [Symbol.asyncDispose](): Promise<void> {
    const isBusy = this.waiting.length > 0 || this.failure !== undefined;
    this.fail(new ProverDeath('killed', 'was closed'));
    // An idle prover exits when its input is closed, which saves the exec that a kill needs.
    if (isBusy) await this.prover.kill().catch(() => undefined);
    this.prover.stdin.end();
    await this.reading;
  }

  private async read(): Promise<void> {
    try {
      for await (const chunk of this.prover.stdout) if (!this.failure) this.receiveAll(chunk);
      if (!this.failure) this.fail(errorForExit(await this.prover.exit(), this.frames.rest()));
    } catch (error) {
      this.fail(error as Error);
    }
  }

  private receiveAll(chunk: Buffer): void {
    if (this.bytesOfReply > this.longestReply) {
      this.fail(
        new ProverDeath('reply-too-large', `sent a reply of more than ${describeLimit('reply')}`),
      );
      return;
    }
    this.bytesOfReply += chunk.length;
    try {
      for (const frame of this.frames.push(chunk)) this.receive(frame);
    } catch {
      // The unreadable reply may be the one that a request is waiting for.
      this.fail(new ProverDeath('crash', 'sent a reply that could not be read'));
    }
  }

  private receive(frame: Frame<A>): void {
    const request = this.waiting[0];
    switch (frame.type) {
      case 'answer':
        request?.answers.push(frame.answer);
        break;
      case 'completed':
        this.waiting.shift();
        this.bytesOfReply = 0;
        this.running.clear();
        this.watchdog.refresh();
        request?.resolve(request);
        break;
      case 'started':
        this.running.add(frame.state);
        break;
      case 'finished':
        this.running.delete(frame.state);
        this.watchdog.refresh();
        break;
      case 'message': {
        const state = this.running.has(frame.state) ? frame.state : undefined;
        request?.messages.push({ ...frame.message, state, span: frame.span });
        break;
      }
      case 'axiom':
        this.axiomsAdded++;
        break;
      case 'stray': {
        const state = [...this.running].at(-1);
        request?.messages.push({ level: 'notice', text: frame.text, state, span: undefined });
      }
    }
  }

  private fail(error: Error): void {
    this.failure ??= error;
    clearTimeout(this.watchdog);
    for (const request of this.waiting.splice(0)) request.reject(this.failure);
  }
}

/**
 * The messages that belong to one sentence. `Qed` reruns the commands inside its proof, and their
 * messages are left out.
 */
export function messagesOf(own: StateId, messages: ReceivedMessage[]): Message[] {
  return messages.filter(({ state = own }) => state === own);
}

export function errorForExit(
  { code, stderrTail }: Omit<Exit, 'fault'>,
  lastStray = '',
): ProverDeath {
  const [signal] =
    Object.entries(constants.signals).find(([, number]) => number === code - 128) ?? [];
  if (signal === 'SIGKILL') {
    return new ProverDeath('killed', 'was killed, most likely for lack of memory (--memory)');
  }
  // A prover exits like this when its input or output is closed, and we closed neither.
  if (code === 0 || signal === 'SIGPIPE') return new ProverDeath('killed', 'lost its connection');
  if (signal) return new ProverDeath(faultIn(signal) ?? 'crash', `crashed with ${signal}`);
  const lastOutput = lastLines(stderrTail || lastStray, 3)
    .replace(/\s+/g, ' ')
    .trim();
  const message = `ended with exit code ${code}${lastOutput && ` (${lastOutput})`}`;
  return new ProverDeath(faultIn(lastOutput) ?? 'crash', message);
}
