import { randomUUID } from 'node:crypto';
import type { Duplex } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';

import type Docker from 'dockerode';

import { listenForAbort } from '../../collections/abort.js';
import type { CoqtainerError } from '../../model/errors.js';
import { Lifeline, type Socket } from '../lifeline.js';
import type { SandboxOptions } from '../runtime.js';
import {
  type Command,
  type CommandResult,
  type Exit,
  exitWith,
  type Input,
  KILLED,
  NOT_STARTED,
  Sandbox,
  type SandboxProcess,
  StderrTail,
  untilBroken,
  WORK_FOLDER,
} from '../sandbox.js';
import { containerSettings } from './container-settings.js';
import { ENGINE_GONE, engineFailure } from './failure.js';
import { demultiplex } from './frames.js';
import { hijack } from './hijack.js';
import { treeLabels } from './labels.js';
import { reapContainers } from './reap.js';

/**
 * Marks the real end of the output. Without it, a dropped connection would look like the end, and
 * the exit code could still be 0.
 */
const END_MARK = '<end of output>';
const END_MARK_WRAPPER = ['sh', '-c', `"$@"; code=$?; printf '${END_MARK}'; exit $code`, 'sh'];

export class DockerSandbox extends Sandbox {
  private lifeline: Lifeline | undefined;
  private closing: Promise<void> | undefined;
  private readonly closeOnAbort = () => void this.close();

  private constructor(
    private readonly container: Docker.Container,
    private readonly signal: AbortSignal | undefined,
  ) {
    super();
  }

  static async start(docker: Docker, options: SandboxOptions): Promise<DockerSandbox> {
    const { image, tree } = options;
    const labels = treeLabels(tree?.key ?? { image });
    const settings = containerSettings(options, labels);
    options.signal?.throwIfAborted();

    let sandbox: DockerSandbox | undefined;
    try {
      await reapContainers(docker);
      // Podman gives no labels to a volume that it makes for a container.
      if (tree) await docker.createVolume({ Name: tree.id, Labels: labels });
      const container = await docker.createContainer(settings);
      sandbox = new DockerSandbox(container, options.signal);
      sandbox.lifeline = await attachLifeline(container);
      await container.start();
      options.signal?.throwIfAborted();
      listenForAbort(options.signal, sandbox.closeOnAbort);
      return sandbox;
    } catch (error) {
      await sandbox?.close();
      options.signal?.throwIfAborted();
      throw engineFailure('starting a container', error);
    }
  }

  async spawn({ argv, cwd = WORK_FOLDER, env = {}, onStderr }: Command): Promise<SandboxProcess> {
    // Docker cannot signal an exec, so each process writes its pid to a file for `kill` to read.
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

    const stderr = new StderrTail(onStderr);
    return {
      stdin: socket,
      stdout: stdoutOf(socket, (bytes) => stderr.add(bytes)),
      exit: async () => exitWith(await this.exitCode(exec), stderr.toString()),
      kill: async (signal = 'KILL') => {
        await this.attempt({ argv: ['sh', '-c', `kill -${signal} "$(cat "$1")"`, 'sh', pidFile] });
      },
    };
  }

  override async attempt(command: Command, input: Input = []): Promise<CommandResult> {
    const marked = { ...command, argv: [...END_MARK_WRAPPER, ...command.argv] };
    const result = await this.complete(marked, command.argv[0] ?? '', input);
    const { stdout } = result;
    if (stdout.subarray(-END_MARK.length).toString() === END_MARK)
      return { ...result, stdout: stdout.subarray(0, -END_MARK.length) };
    if (wasNotStarted(result) || result.code === KILLED) return result;
    throw this.runtimeFailure('running a command in a container');
  }

  override commandFailure(doing: string, exit: Exit & { stdout?: Buffer }): CoqtainerError {
    const wasRefused = exit.code === NOT_STARTED && !exit.stderrTail;
    return wasRefused
      ? engineFailure(doing, exit.stdout ?? ENGINE_GONE)
      : super.commandFailure(doing, exit);
  }

  runtimeFailure(doing: string, cause: unknown = ENGINE_GONE): CoqtainerError {
    return engineFailure(doing, cause);
  }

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

  private async remove(): Promise<void> {
    // If this fails, the container is already gone or will stop when its lifeline is cut.
    await this.container.remove({ force: true, v: true }).catch(() => undefined);
    this.lifeline?.cut();
  }

  private async exitCode(exec: Docker.Exec): Promise<number> {
    return this.ask(async () => {
      // The output can end a moment before the engine has recorded the exit.
      for (let wait = 5; wait < 10_000; wait *= 2) {
        const { Running, ExitCode } = await exec.inspect();
        if (!Running && ExitCode !== null) {
          // An engine shutdown looks like an out-of-memory kill, so check that the container is
          // alive.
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

async function attachLifeline(container: Docker.Container): Promise<Lifeline> {
  const streams = { stream: true, stdin: true, stdout: true };
  return new Lifeline((await hijack((raw) => container.attach({ ...raw, ...streams }))) as Socket);
}

/** The engine gives the reason on stdout. It gives the same code when it could not send the output. */
function wasNotStarted({ code, stderrTail, stdout }: CommandResult): boolean {
  if (code !== NOT_STARTED) return false;
  return stdout.length > 0 ? /OCI runtime|cannot exec/.test(stdout.toString()) : stderrTail !== '';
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
