/**
 * One Apptainer container, whose first process starts every command. That is faster than a call of
 * `apptainer` for each, and unlike an instance it cannot outlive this process.
 */
import { type ChildProcess, spawn } from 'node:child_process';
import { mkdtemp, rm, writeFile } from 'node:fs/promises';
import path from 'node:path';
import { Duplex, type Readable } from 'node:stream';
import { finished } from 'node:stream/promises';

import { listenForAbort } from '../../collections/abort.js';
import type { CoqtainerError } from '../../model/errors.js';
import { Lifeline } from '../lifeline.js';
import type { SandboxOptions } from '../runtime.js';
import {
  type Command,
  exitWith,
  KILLED,
  Sandbox,
  type SandboxProcess,
  StderrTail,
  untilBroken,
} from '../sandbox.js';
import { endOnceQuiet, openPipes, type Pipes } from './pipes.js';
import { type Apptainer, apptainerFailure, complaintIn } from './program.js';
import {
  commandText,
  CONTROL_FOLDER,
  execArguments,
  type Folders,
  launchEnvironment,
} from './settings.js';

export interface SandboxSettings extends Pick<SandboxOptions, 'memory' | 'signal'> {
  folders: Folders;
  /** The image's variables. */
  environment: string[];
  /** Gives the folders up, once no process is left in them. */
  release: () => Promise<void>;
}

const MEMORY_POLL_MS = 200;
const EXIT_TIMEOUT_MS = 2000;
const RUNNING = 'running a command in a container';

export class ApptainerSandbox extends Sandbox {
  private readonly container: ChildProcess;
  private readonly lifeline: Lifeline;
  private readonly ended: Promise<unknown>;
  private readonly complaints = new StderrTail();
  private readonly openPipes = new Set<Duplex>();
  private closing: Promise<void> | undefined;
  private readonly closeOnAbort = () => void this.close();

  private constructor(
    apptainer: Apptainer,
    private readonly settings: SandboxSettings,
  ) {
    super();
    // In a session of its own, it cannot reach the user's terminal.
    const options = { env: launchEnvironment(), detached: true, cwd: '/' };
    const container = spawn(apptainer.file, execArguments(settings.folders), options);
    this.container = container;
    this.ended = new Promise((resolve) => container.on('close', resolve).on('error', resolve));
    if (container.pid === undefined) throw new Error('the system refused to start a process');
    container.stderr.on('data', (bytes: Buffer) => this.complaints.add(bytes));
    this.lifeline = new Lifeline(
      Duplex.from({ readable: container.stdout, writable: container.stdin }),
    );
    listenForAbort(settings.signal, this.closeOnAbort);
  }

  static async start(apptainer: Apptainer, settings: SandboxSettings): Promise<ApptainerSandbox> {
    const sandbox = new ApptainerSandbox(apptainer, settings);
    if (settings.signal?.aborted) await sandbox.close();
    await sandbox.order('ping', 'starting a container');
    sandbox.watchMemory();
    return sandbox;
  }

  async spawn(command: Command): Promise<SandboxProcess> {
    const { stdin, stdout, stderr, status } = await this.startCommand(command);
    const tail = new StderrTail(command.onStderr);
    stderr.on('data', (bytes: Buffer) => tail.add(bytes));
    const numbers = numbersIn(status);
    const pid = await numbers.next();
    let hasExited = false;
    const exited = numbers.next().then(({ value }) => {
      hasExited = true;
      for (const pipe of [stdin, status]) pipe.destroy();
      for (const pipe of [stdout, stderr]) endOnceQuiet(pipe);
      return value;
    });

    return {
      stdin,
      stdout: untilBroken(stdout),
      exit: async () => {
        const code = await exited;
        await finished(stderr).catch(() => undefined);
        // With no code, either it was killed with the process that reports it, or the sandbox has gone.
        if (code === undefined || this.closing) await this.order('ping', RUNNING);
        return exitWith(code ?? KILLED, tail.toString());
      },
      kill: async (signal = 'KILL') => {
        if (!hasExited && !pid.done) await this.order(`signal ${signal} ${pid.value}`, RUNNING);
      },
    };
  }

  killAll(): Promise<void> {
    return this.order('kill', 'stopping processes');
  }

  runtimeFailure(doing: string, cause?: unknown): CoqtainerError {
    const complaint = complaintIn(this.complaints.toString()) || 'the container has stopped';
    return apptainerFailure(doing, cause ?? complaint);
  }

  close(): Promise<void> {
    this.settings.signal?.removeEventListener('abort', this.closeOnAbort);
    return (this.closing ??= this.remove());
  }

  private async startCommand(command: Command): Promise<Pipes> {
    const { folders, environment, signal } = this.settings;
    let folder: string | undefined;
    try {
      if (this.closing) await this.order('ping', RUNNING);
      folder = await mkdtemp(path.join(folders.control, 'command-'));
      await writeFile(path.join(folder, 'command'), commandText(command, environment));
      const inside = path.join(CONTROL_FOLDER, path.basename(folder));
      const pipes = await openPipes(folder, () => this.order(`start ${inside}`, RUNNING));
      for (const pipe of Object.values(pipes))
        this.openPipes.add(pipe.once('close', () => this.openPipes.delete(pipe)));
      return pipes;
    } catch (error) {
      signal?.throwIfAborted();
      throw this.runtimeFailure(RUNNING, this.closing ? undefined : error);
    } finally {
      if (folder) await rm(folder, { recursive: true, force: true });
    }
  }

  private async order(order: string, doing: string): Promise<void> {
    if (await this.lifeline.send(order)) return;
    await this.close();
    this.settings.signal?.throwIfAborted();
    throw this.runtimeFailure(doing);
  }

  private watchMemory(): void {
    const check = async () => {
      if (await this.lifeline.send(`bound ${this.settings.memory}`)) this.watchMemory();
    };
    setTimeout(() => void check(), MEMORY_POLL_MS).unref();
  }

  private async remove(): Promise<void> {
    this.lifeline.cut();
    // If the first process ignores its closed stdin, killing Apptainer ends it too.
    const timer = setTimeout(() => this.container.kill('SIGKILL'), EXIT_TIMEOUT_MS);
    await this.ended;
    clearTimeout(timer);
    for (const pipe of this.openPipes) pipe.destroy();
    await this.settings.release().catch(() => undefined);
  }
}

async function* numbersIn(pipe: Readable): AsyncGenerator<number, undefined> {
  let text = '';
  for await (const bytes of untilBroken(pipe)) {
    const lines = (text + bytes.toString()).split('\n');
    text = lines.pop()?.slice(-20) ?? '';
    yield* lines.filter((line) => /^\d+$/.test(line)).map(Number);
  }
}
