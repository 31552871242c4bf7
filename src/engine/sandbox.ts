import { randomUUID } from 'node:crypto';
import type { Duplex, Writable } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';

import type Docker from 'dockerode';

import { getLimit, hintToRaise, tooLarge } from '../host/limits.js';
import { BuildAborted, ENGINE_GONE, engineFailure } from '../model/errors.js';
import { type Fault, faultIn } from '../model/fault.js';
import { type ContainerOptions, containerSettings, WORK_FOLDER } from './container-settings.js';
import { type Engine, OWNER_LABEL } from './engine.js';
import { demultiplex } from './frames.js';
import { hijack } from './hijack.js';
import { Lifeline } from './lifeline.js';
import { reapContainers } from './reap.js';

export { SEED_FOLDER, WORK_FOLDER } from './container-settings.js';

const STDERR_TAIL_BYTES = 16 * 1024;
/** The engine's code for a command that it could not start, with the reason on stdout. */
const NOT_STARTED = 126;
export const KILLED = 128 + 9;
/** A connection that drops looks like the end of the output, and the command may still succeed. */
const END_MARK = '<end of output>';
const MARKING_END = ['sh', '-c', `"$@"; code=$?; printf '${END_MARK}'; exit $code`, 'sh'];

export interface SandboxOptions extends ContainerOptions {
  signal?: AbortSignal;
}

export interface Command {
  argv: string[];
  cwd?: string;
  env?: Record<string, string>;
  onStderr?: (bytes: Buffer) => void;
}

export type Input = Iterable<Buffer | string> | AsyncIterable<Buffer>;

export interface Exit {
  /** 128 plus the signal's number for a process that was killed. */
  code: number;
  stderrTail: string;
  /** Set if it failed for lack of a resource. */
  fault: Fault | undefined;
}

export function exitWith(code: number, stderrTail: string): Exit {
  const reported = code === 0 ? undefined : faultIn(stderrTail);
  return { code, stderrTail, fault: reported ?? (code === KILLED ? 'killed' : undefined) };
}

export interface SandboxProcess {
  stdin: Writable;
  stdout: AsyncIterable<Buffer>;
  /** Call it once `stdout` has ended. */
  exit(): Promise<Exit>;
  kill(signal?: 'KILL' | 'INT'): Promise<void>;
}

/** A container for untrusted code. */
export class Sandbox implements AsyncDisposable {
  private lifeline: Lifeline | undefined;
  private closing: Promise<void> | undefined;
  private readonly closeOnAbort = () => void this.close();

  private constructor(
    private readonly container: Docker.Container,
    private readonly signal: AbortSignal | undefined,
  ) {}

  static async start(engine: Engine, options: SandboxOptions): Promise<Sandbox> {
    const { docker } = engine;
    const labels = { [OWNER_LABEL]: '', ...options.labels };
    const settings = containerSettings({ ...options, labels });
    options.signal?.throwIfAborted();
    let sandbox: Sandbox | undefined;
    try {
      await reapContainers(engine);
      // Podman gives no labels to a volume that it makes for a container.
      if (options.volume) await docker.createVolume({ Name: options.volume, Labels: labels });
      const container = await docker.createContainer(settings);
      sandbox = new Sandbox(container, options.signal);
      sandbox.lifeline = await Lifeline.attach(container);
      await container.start();
      options.signal?.throwIfAborted();
      options.signal?.addEventListener('abort', sandbox.closeOnAbort);
      return sandbox;
    } catch (error) {
      await sandbox?.close();
      options.signal?.throwIfAborted();
      throw engineFailure('starting a container', error);
    }
  }

  async spawn({ argv, cwd = WORK_FOLDER, env = {}, onStderr }: Command): Promise<SandboxProcess> {
    // Docker cannot signal an exec, so each process notes the id by which it can be killed.
    const pidFile = `/tmp/.pid-${randomUUID()}`;
    const script = `echo $$ >"$1"; cd "$2" || exit ${NOT_STARTED}; shift 2; exec "$@"`;
    const launcher = ['sh', '-c', script, 'sh'];
    const { exec, socket } = await this.ask(async () => {
      const exec = await this.container.exec({
        Cmd: [...launcher, pidFile, cwd, ...argv],
        Env: Object.entries(env).map(([name, value]) => `${name}=${value}`),
        AttachStdin: true,
        AttachStdout: true,
        AttachStderr: true,
      });
      return { exec, socket: await hijack((raw) => exec.start({ ...raw, stdin: true })) };
    });
    // Writing to a process that has ended breaks the socket; `exit` tells what happened.
    socket.on('error', () => undefined);

    let stderr = Buffer.alloc(0);
    return {
      stdin: socket,
      stdout: stdoutOf(socket, (bytes) => {
        stderr = Buffer.concat([stderr, bytes]).subarray(-STDERR_TAIL_BYTES);
        onStderr?.(bytes);
      }),
      exit: async () => exitWith(await this.exitCode(exec), stderr.toString()),
      kill: async (signal = 'KILL') => {
        await this.attempt({ argv: ['sh', '-c', `kill -${signal} "$(cat "$1")"`, 'sh', pidFile] });
      },
    };
  }

  /** Runs a command to its end, whatever that is. */
  async attempt(command: Command, input: Input = []): Promise<Exit & { stdout: Buffer }> {
    const child = await this.spawn({ ...command, argv: [...MARKING_END, ...command.argv] });
    const [output] = await Promise.all([collect(child, command), feed(child.stdin, input)]);
    const exit = await child.exit();
    if (output.subarray(-END_MARK.length).toString() === END_MARK)
      return { ...exit, stdout: output.subarray(0, -END_MARK.length) };
    if (wasNotStarted(exit, output) || exit.code === KILLED) return { ...exit, stdout: output };
    throw engineFailure('running a command in a container', ENGINE_GONE);
  }

  /** Runs a command that only a lack of room, or what a project has done, can make fail. */
  async run(command: Command, input?: Input): Promise<Buffer> {
    const { stdout, ...exit } = await this.attempt(command, input);
    if (exit.code === 0) return stdout;
    const doing = `running ${command.argv.join(' ')}`;
    if (exit.code === NOT_STARTED && !exit.stderrTail) throw engineFailure(doing, stdout);
    throw failureOf(doing, exit);
  }

  /** Kills every process but the container's first, and so whatever a build has left running. */
  async killAll(): Promise<void> {
    if (await this.lifeline?.send('kill')) return;
    await this.close();
    this.signal?.throwIfAborted();
    throw engineFailure('stopping processes', ENGINE_GONE);
  }

  close(): Promise<void> {
    this.signal?.removeEventListener('abort', this.closeOnAbort);
    return (this.closing ??= this.remove());
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  private async remove(): Promise<void> {
    // If this fails the container is gone already, or goes when its lifeline is cut.
    await this.container.remove({ force: true, v: true }).catch(() => undefined);
    this.lifeline?.cut();
  }

  private async exitCode(exec: Docker.Exec): Promise<number> {
    return this.ask(async () => {
      // The output can end a moment before the engine has recorded the exit.
      for (let wait = 5; wait < 10_000; wait *= 2) {
        const { Running, ExitCode } = await exec.inspect();
        if (!Running && ExitCode !== null) {
          // An engine that shuts down kills it just as a lack of memory does.
          if (ExitCode === 0 || (await this.lifeline?.send('ping'))) return ExitCode;
          break;
        }
        await sleep(wait);
      }
      throw new Error(ENGINE_GONE);
    });
  }

  private async ask<T>(request: () => Promise<T>): Promise<T> {
    try {
      return await request();
    } catch (error) {
      throw engineFailure('running a command in a container', error);
    } finally {
      this.signal?.throwIfAborted();
    }
  }
}

/** The engine gives the same code when it could not send a command's output. */
function wasNotStarted({ code, stderrTail }: Exit, stdout: Buffer): boolean {
  if (code !== NOT_STARTED) return false;
  return stdout.length > 0 ? /OCI runtime|cannot exec/.test(stdout.toString()) : stderrTail !== '';
}

/** For a command that failed though the engine is well. */
export function failureOf(doing: string, { code, stderrTail, fault }: Exit): Error {
  if (fault === 'disk-full') return engineFailure(doing, stderrTail);
  const cause = code === KILLED ? 'it was killed (--memory)' : `exit code ${code}`;
  return new BuildAborted(`The project's container failed while ${doing}: ${cause}.`, {
    hint: 'Look for what the project has, or its build leaves, that cannot be copied or read.',
    output: stderrTail,
  });
}

async function collect(child: SandboxProcess, { argv: [program = ''] }: Command): Promise<Buffer> {
  const chunks: Buffer[] = [];
  let room = getLimit('reply');
  for await (const chunk of child.stdout) {
    if ((room -= chunk.length) < 0)
      throw new BuildAborted(tooLarge(`What ${program} prints`, 'reply'), {
        hint: hintToRaise('reply'),
      });
    chunks.push(chunk);
  }
  return Buffer.concat(chunks);
}

/** A command may end without reading its input, so only input that cannot be had is a failure. */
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

async function* stdoutOf(
  socket: Duplex,
  onStderr: (bytes: Buffer) => void,
): AsyncGenerator<Buffer> {
  for await (const { stream, bytes } of demultiplex(untilBroken(socket))) {
    if (stream === 'stdout') yield bytes;
    else onStderr(bytes);
  }
}

/** The engine resets the connection when a process ends with input unread. That is just its end. */
async function* untilBroken(socket: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
  try {
    yield* socket;
  } catch {
    return;
  }
}
