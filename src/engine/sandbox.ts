import { randomUUID } from 'node:crypto';
import type { Duplex, Writable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';

import type Docker from 'dockerode';

import { engineFailure } from '../errors.js';
import { type Engine, OWNER_LABEL } from './engine.js';
import { demultiplex } from './frames.js';
import { hijack } from './hijack.js';

/** Where the sandbox's volume is mounted. Nothing else but /tmp can be written. */
export const WORK_FOLDER = '/work';
export const SEED_FOLDER = '/seed';

const USER = '1000:1000';
const MAX_PROCESSES = 4096;
const STDERR_TAIL_BYTES = 16 * 1024;

export interface SandboxOptions {
  image: string;
  /** Made if it does not exist. Without one, only /tmp can be written. */
  volume?: string;
  /** A volume to read at `SEED_FOLDER`. Given alone, it brings a nameless one that goes with the container. */
  seed?: string;
  /** For the container, and for the volume if it is new. */
  labels: Record<string, string>;
  /** In bytes, for all processes together. */
  memory: number;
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
}

export interface SandboxProcess {
  stdin: Writable;
  stdout: AsyncIterable<Buffer>;
  /** Call it once `stdout` has ended. */
  exit(): Promise<Exit>;
  kill(signal?: 'KILL' | 'INT'): Promise<void>;
}

/** A container for untrusted code: no root, no capabilities, no network, bounded resources. */
export class Sandbox implements AsyncDisposable {
  private lifeline: NodeJS.ReadWriteStream | undefined;
  private closing: Promise<void> | undefined;
  private readonly closeOnAbort = () => void this.close();

  private constructor(
    private readonly container: Docker.Container,
    private readonly signal: AbortSignal | undefined,
  ) {}

  static async start({ docker }: Engine, options: SandboxOptions): Promise<Sandbox> {
    options.signal?.throwIfAborted();
    let sandbox: Sandbox | undefined;
    try {
      const labels = { [OWNER_LABEL]: '', ...options.labels };
      // Podman gives no labels to a volume that it makes for a container.
      if (options.volume) await docker.createVolume({ Name: options.volume, Labels: labels });
      const container = await docker.createContainer(containerSettings({ ...options, labels }));
      sandbox = new Sandbox(container, options.signal);
      sandbox.lifeline = await hijack((raw) =>
        container.attach({ ...raw, stream: true, stdin: true }),
      );
      // A broken connection is reported by the next call that needs the container.
      sandbox.lifeline.on('error', () => undefined).resume();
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
    const launcher = ['sh', '-c', 'echo $$ >"$1"; cd "$2" && shift 2 && exec "$@"', 'sh'];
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
      exit: async () => ({ code: await this.exitCode(exec), stderrTail: stderr.toString() }),
      kill: async (signal = 'KILL') => {
        await this.attempt({ argv: ['sh', '-c', `kill -${signal} "$(cat "$1")"`, 'sh', pidFile] });
      },
    };
  }

  /** Runs a command to its end, whatever that is. */
  async attempt(command: Command, input: Input = []): Promise<Exit & { stdout: Buffer }> {
    const child = await this.spawn(command);
    const [stdout] = await Promise.all([buffer(child.stdout), feed(child.stdin, input)]);
    return { ...(await child.exit()), stdout };
  }

  /** Runs a command that has no reason to fail, and returns its output. */
  async run(command: Command, input?: Input): Promise<Buffer> {
    const { code, stdout, stderrTail } = await this.attempt(command, input);
    if (code === 0) return stdout;
    throw engineFailure(`running ${command.argv.join(' ')}`, stderrTail || `exit code ${code}`);
  }

  /** Kills every process but the container's first, and so whatever a build has left running. */
  async killAll(): Promise<void> {
    await this.attempt({ argv: ['sh', '-c', 'kill -KILL -1'] });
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
    (this.lifeline as Duplex | undefined)?.destroy();
  }

  private async exitCode(exec: Docker.Exec): Promise<number> {
    return this.ask(async () => {
      // The output can end a moment before the engine has recorded the exit.
      for (let wait = 5; wait < 10_000; wait *= 2) {
        const { Running, ExitCode } = await exec.inspect();
        if (!Running && ExitCode !== null) return ExitCode;
        await sleep(wait);
      }
      throw new Error('the connection to a running process was lost');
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

function containerSettings(options: SandboxOptions): Docker.ContainerCreateOptions {
  const { image, volume, seed, memory, labels } = options;
  const mount = (Source: string, Target: string): Docker.MountSettings => ({
    Type: 'volume',
    Source,
    Target,
    ReadOnly: Target === SEED_FOLDER,
    // In case another process has just removed the volume as idle.
    VolumeOptions: { NoCopy: false, Labels: labels, DriverConfig: { Name: 'local', Options: {} } },
  });
  return {
    Image: image,
    // The container lives while we hold its stdin open, so it ends even if we are killed.
    // As its first process, bash also reaps orphans.
    Entrypoint: ['bash', '-c', 'while read -r _; do :; done'],
    Cmd: [],
    OpenStdin: true,
    StdinOnce: true,
    AttachStdin: true,
    User: USER,
    Hostname: 'coqtainer',
    Env: ['HOME=/tmp', 'LANG=C.UTF-8'],
    Labels: labels,
    HostConfig: {
      AutoRemove: true,
      NetworkMode: 'none',
      CapDrop: ['ALL'],
      SecurityOpt: ['no-new-privileges'],
      ReadonlyRootfs: true,
      Tmpfs: { '/tmp': 'exec,mode=1777' },
      Memory: memory,
      MemorySwap: memory,
      PidsLimit: MAX_PROCESSES,
      Mounts: [
        ...((volume ?? seed) ? [mount(volume ?? '', WORK_FOLDER)] : []),
        ...(seed ? [mount(seed, SEED_FOLDER)] : []),
      ],
    },
  };
}
