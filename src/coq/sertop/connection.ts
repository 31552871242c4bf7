import { constants } from 'node:os';

import type { Exit, SandboxProcess } from '../../engine/sandbox.js';
import type { Message, Span } from '../../records.js';
import type { Sexp } from '../../term/sexp.js';
import { lastLines } from '../../text.js';
import { ProverDeath, type StateId } from '../prover.js';
import { readFrame } from './replies.js';

export interface ReceivedMessage extends Message {
  /** The sentence that was running. None is while sertop parses, or answers a query. */
  state: StateId | undefined;
  /** From the start of the text in which it lies. */
  span: Span | undefined;
}

export interface Reply {
  answers: Sexp[];
  messages: ReceivedMessage[];
}

interface Request extends Reply {
  resolve(reply: Reply): void;
  reject(error: unknown): void;
}

/** Pipelines requests to one sertop, and notices when it dies or stalls. */
export class Connection implements AsyncDisposable {
  private readonly waiting: Request[] = [];
  private readonly running = new Set<StateId>();
  private readonly watchdog: NodeJS.Timeout;
  private readonly reading: Promise<void>;
  private failure: Error | undefined;

  /** `timeout` is in seconds. */
  constructor(
    private readonly sertop: SandboxProcess,
    timeout: number,
  ) {
    this.watchdog = setTimeout(() => {
      if (this.waiting.length === 0) return;
      this.fail(new ProverDeath('timeout', `took more than ${timeout} s (--sentence-timeout)`));
    }, timeout * 1000);
    this.reading = this.read();
  }

  request(command: string): Promise<Reply> {
    if (this.failure) return Promise.reject(this.failure);
    if (this.waiting.length === 0) this.watchdog.refresh();
    // Requests made in one go leave in one write.
    this.sertop.stdin.cork();
    this.sertop.stdin.write(`${command}\n`);
    process.nextTick(() => this.sertop.stdin.uncork());
    return new Promise((resolve, reject) => {
      this.waiting.push({ answers: [], messages: [], resolve, reject });
    });
  }

  async [Symbol.asyncDispose](): Promise<void> {
    const isBusy = this.waiting.length > 0 || this.failure !== undefined;
    this.fail(new ProverDeath('killed', 'was closed'));
    // An idle sertop ends with its input, which spares the exec that a kill costs.
    if (isBusy) await this.sertop.kill().catch(() => undefined);
    this.sertop.stdin.end();
    await this.reading;
  }

  private async read(): Promise<void> {
    try {
      let partial: Buffer[] = [];
      for await (let chunk of this.sertop.stdout) {
        for (let end; !this.failure && (end = chunk.indexOf(0)) >= 0;) {
          this.receive(Buffer.concat([...partial, chunk.subarray(0, end)]));
          partial = [];
          chunk = chunk.subarray(end + 1);
        }
        if (!this.failure) partial.push(chunk);
      }
      if (!this.failure) this.fail(deathBy(await this.sertop.exit()));
    } catch (error) {
      this.fail(error as Error);
    }
  }

  private receive(bytes: Buffer): void {
    const { stray, frame } = readFrameOrDie(bytes);
    const request = this.waiting[0];
    const state = 'state' in frame && this.running.has(frame.state) ? frame.state : undefined;
    if (stray) request?.messages.push({ level: 'notice', text: stray, state, span: undefined });

    if (frame.type === 'started') this.running.add(frame.state);
    if (frame.type === 'finished') {
      this.running.delete(frame.state);
      this.watchdog.refresh();
    }
    if (frame.type === 'message')
      request?.messages.push({ ...frame.message, state, span: frame.span });
    if (frame.type !== 'answer' || frame.answer === 'Ack' || !request) return;

    if (frame.answer === 'Completed') {
      this.waiting.shift();
      this.running.clear();
      this.watchdog.refresh();
      request.resolve(request);
    } else {
      request.answers.push(frame.answer);
    }
  }

  private fail(error: Error): void {
    this.failure ??= error;
    clearTimeout(this.watchdog);
    for (const request of this.waiting.splice(0)) request.reject(this.failure);
  }
}

/** A reply that makes no sense may have been the one that a request waits for. */
function readFrameOrDie(bytes: Buffer): ReturnType<typeof readFrame> {
  try {
    return readFrame(bytes);
  } catch {
    throw new ProverDeath('crash', 'sent a reply that could not be read');
  }
}

function deathBy({ code, stderrTail }: Exit): ProverDeath {
  const [signal] =
    Object.entries(constants.signals).find(([, number]) => number === code - 128) ?? [];
  if (signal === 'SIGKILL') {
    return new ProverDeath('killed', 'was killed, most likely for lack of memory (--memory)');
  }
  if (signal) return new ProverDeath('crash', `crashed with ${signal}`);
  const lastWords = lastLines(stderrTail, 3).replace(/\s+/g, ' ').trim();
  return new ProverDeath('crash', `ended with exit code ${code}${lastWords && ` (${lastWords})`}`);
}
