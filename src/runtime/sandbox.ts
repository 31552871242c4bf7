/** Runs untrusted code without root or network access, and with limits on memory and processes. */
import type { Writable } from 'node:stream';

import { getLimit, hintToRaise, tooLarge } from '../host/limits.js';
import { BuildAborted, type CoqtainerError } from '../model/errors.js';
import { type Fault, faultIn } from '../model/fault.js';

/** Where a sandbox's tree is mounted. Only this folder and /tmp are writable. */
export const WORK_FOLDER = '/work';
export const SEED_FOLDER = '/seed';

export const HOSTNAME = 'coqtainer';
export const SANDBOX_ENVIRONMENT = ['HOME=/tmp', 'LANG=C.UTF-8'];

/** The exit code of a command that could not be started. */
export const NOT_STARTED = 126;
/** The exit code of a process that SIGKILL ended. */
export const KILLED = 128 + 9;

const STDERR_TAIL_BYTES = 16 * 1024;

export interface Command {
  argv: string[];
  /** `WORK_FOLDER` by default. */
  cwd?: string;
  env?: Record<string, string>;
  onStderr?: (bytes: Buffer) => void;
}

export type Input = Iterable<Buffer | string> | AsyncIterable<Buffer>;

export interface Exit {
  /** 128 plus the signal's number for a process that was killed. */
  code: number;
  stderrTail: string;
  /** Set if it was killed, or failed for lack of a resource. */
  fault: Fault | undefined;
}

export interface CommandResult extends Exit {
  stdout: Buffer;
}

export interface SandboxProcess {
  stdin: Writable;
  stdout: AsyncIterable<Buffer>;
  /** Call it once `stdout` has ended. */
  exit(): Promise<Exit>;
  kill(signal?: 'KILL' | 'INT'): Promise<void>;
}

export abstract class Sandbox implements AsyncDisposable {
  abstract spawn(command: Command): Promise<SandboxProcess>;

  /** Kills every process in the sandbox, including those that a build has left running. */
  abstract killAll(): Promise<void>;

  /** Never throws, and is safe to call more than once. */
  abstract close(): Promise<void>;

  /** The error for a failure of the runtime. With no `cause`, the sandbox has vanished. */
  abstract runtimeFailure(doing: string, cause?: unknown): CoqtainerError;

  /** Runs a command to completion and returns its result, whatever the exit code. */
  attempt(command: Command, input: Input = []): Promise<CommandResult> {
    return this.complete(command, command.argv[0] ?? '', input);
  }

  /**
   * Runs a command that should succeed, and throws if it fails. The only expected causes are a full
   * disk and something that the project did.
   */
  async run(command: Command, input?: Input): Promise<Buffer> {
    const result = await this.attempt(command, input);
    if (result.code === 0) return result.stdout;
    throw this.commandFailure(`running ${command.argv.join(' ')}`, result);
  }

  /** The bytes that its processes hold, without the files that they have mapped. */
  async memoryInUse(): Promise<number> {
    const argv = ['sh', '-c', 'grep -sh ^RssAnon: /proc/[0-9]*/status; true'];
    const kilobytes = (await this.run({ argv })).toString().match(/\d+/g) ?? [];
    return kilobytes.map(Number).reduce((sum, each) => sum + each * 1024, 0);
  }

  /** Creates the error for one of coqtainer's own commands that failed. */
  commandFailure(doing: string, { code, stderrTail, fault }: Exit): CoqtainerError {
    if (fault === 'disk-full') return this.runtimeFailure(doing, stderrTail);
    const cause = code === KILLED ? 'it was killed (--memory)' : `exit code ${code}`;
    return new BuildAborted(`The project's container failed while ${doing}: ${cause}.`, {
      hint: 'Look for a file in the project, or made by its build, that cannot be copied or read.',
      output: stderrTail,
    });
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  /** `program` names the command in an error. */
  protected async complete(
    command: Command,
    program: string,
    input: Input,
  ): Promise<CommandResult> {
    const child = await this.spawn(command);
    const [stdout] = await Promise.all([collect(child, program), feed(child.stdin, input)]);
    return { ...(await child.exit()), stdout };
  }
}

export function exitWith(code: number, stderrTail: string): Exit {
  const reported = code === 0 ? undefined : faultIn(stderrTail);
  return { code, stderrTail, fault: reported ?? (code === KILLED ? 'killed' : undefined) };
}

/** Keeps the end of what a command writes to stderr, and passes all of it on. */
export class StderrTail {
  private bytes = Buffer.alloc(0);

  constructor(private readonly onStderr?: Command['onStderr']) {}

  add(bytes: Buffer): void {
    this.bytes = Buffer.concat([this.bytes, bytes]).subarray(-STDERR_TAIL_BYTES);
    this.onStderr?.(bytes);
  }

  toString(): string {
    return this.bytes.toString();
  }
}

/** A process's connection can break as it ends. That is no error, since its exit tells what happened. */
export async function* untilBroken(socket: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
  try {
    yield* socket;
  } catch {
    return;
  }
}

async function collect(child: SandboxProcess, program: string): Promise<Buffer> {
  const chunks: Buffer[] = [];
  let bytesLeft = getLimit('reply');
  for await (const chunk of child.stdout) {
    if ((bytesLeft -= chunk.length) < 0)
      throw new BuildAborted(tooLarge(`What ${program} prints`, 'reply'), {
        hint: hintToRaise('reply'),
      });
    chunks.push(chunk);
  }
  return Buffer.concat(chunks);
}

/** A command may end without reading its input, so only an error in the input itself is thrown. */
async function feed(stdin: Writable, input: Input): Promise<void> {
  try {
    for await (const chunk of input) {
      if (stdin.destroyed) return;
      await new Promise((written) => stdin.write(chunk, written));
    }
  } finally {
    stdin.end();
  }
}
