/** The named pipes between this process and one command in a sandbox. */
import { closeSync, constants, openSync } from 'node:fs';
import { Socket } from 'node:net';
import path from 'node:path';

import { execa } from 'execa';

const NAMES = ['stdin', 'stdout', 'stderr', 'status'] as const;
export type Pipes = Record<(typeof NAMES)[number], Socket>;

const QUIET_MS = 1000;

/** Makes the pipes in `folder`, and has `connect` open their other ends. */
export async function openPipes(folder: string, connect: () => Promise<void>): Promise<Pipes> {
  await execa('mkfifo', ['-m', '600', ...NAMES], { cwd: folder, stdin: 'ignore' });
  const open = (name: string, mode: number) =>
    openSync(path.join(folder, name), mode | constants.O_NONBLOCK);
  const reading = (name: string) =>
    new Socket({ fd: open(name, constants.O_RDONLY), writable: false });

  // A pipe cannot be opened for writing until it has a reader.
  const standIn = open('stdin', constants.O_RDONLY);
  const pipes = {
    stdin: new Socket({ fd: open('stdin', constants.O_WRONLY), readable: false }),
    stdout: reading('stdout'),
    stderr: reading('stderr'),
    status: reading('status'),
  };
  // Writing to a command that has ended breaks the pipe; its status tells what happened.
  for (const pipe of Object.values(pipes)) pipe.on('error', () => undefined);
  try {
    await connect();
    return pipes;
  } catch (error) {
    for (const pipe of Object.values(pipes)) pipe.destroy();
    throw error;
  } finally {
    closeSync(standIn);
  }
}

/** Ends an output of a command that has exited, since a process that it left may hold the pipe open. */
export function endOnceQuiet(pipe: Socket): void {
  if (pipe.destroyed) return;
  let bytesWhenEmpty: number | undefined;
  const timer = setInterval(() => {
    if (pipe.readableLength === 0 && pipe.bytesRead === bytesWhenEmpty) pipe.push(null);
    bytesWhenEmpty = pipe.readableLength === 0 ? pipe.bytesRead : undefined;
  }, QUIET_MS);
  pipe.once('close', () => clearInterval(timer));
}
