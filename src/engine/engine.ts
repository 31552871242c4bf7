import { existsSync } from 'node:fs';
import { homedir } from 'node:os';
import path from 'node:path';

import Docker from 'dockerode';

import { CoqtainerError, hasErrno, messageOf } from '../errors.js';
import { privateEngineLayout } from './private-layout.js';

/** Marks every container, volume and image that coqtainer makes. */
export const OWNER_LABEL = 'coqtainer';

const PING_TIMEOUT_MS = 10_000;

export interface Engine {
  docker: Docker;
  /** The address, in the form that `DOCKER_HOST` takes. */
  host: string;
  /** Whether this is the engine that `coqtainer engine up` started. */
  isPrivate: boolean;
}

export function engineAtSocket(socketPath: string): Engine {
  return {
    docker: new Docker({ socketPath }),
    host: `unix://${socketPath}`,
    isPrivate: socketPath === privateEngineLayout().socket,
  };
}

/** Why the engine does not answer, or nothing if it does. */
export async function pingFault({ docker }: Engine): Promise<string | undefined> {
  try {
    await docker.listContainers({ limit: 1, abortSignal: AbortSignal.timeout(PING_TIMEOUT_MS) });
    return undefined;
  } catch (error) {
    if (hasErrno(error, 'EACCES')) return 'permission denied (is your user in the docker group?)';
    if (hasErrno(error, 'ECONNREFUSED', 'ENOENT')) return 'nothing listens there';
    return messageOf(error);
  }
}

/** `DOCKER_HOST` if it is set, else the user's own engine, else the private one. */
export async function connectEngine(): Promise<Engine> {
  const { DOCKER_HOST } = process.env;
  if (DOCKER_HOST) return connectToNamedHost(DOCKER_HOST);

  const faults: string[] = [];
  for (const socket of wellKnownSockets().filter((socket) => existsSync(socket))) {
    const engine = engineAtSocket(socket);
    const fault = await pingFault(engine);
    if (!fault) return engine;
    faults.push(` Tried ${engine.host}: ${fault}.`);
  }
  throw new CoqtainerError('no-engine', `No Docker engine is running.${faults.join('')}`, {
    hint: 'Start your own, or a private one with `coqtainer engine up`.',
  });
}

async function connectToNamedHost(host: string): Promise<Engine> {
  // dockerode reads DOCKER_HOST and its TLS companions by itself.
  const engine = host.startsWith('unix://')
    ? engineAtSocket(host.slice('unix://'.length))
    : { docker: new Docker(), host, isPrivate: false };
  const fault = await pingFault(engine);
  if (!fault) return engine;
  throw new CoqtainerError('no-engine', `No Docker engine answers at ${host}: ${fault}.`, {
    hint: 'Start that engine, or unset DOCKER_HOST and run `coqtainer engine up`.',
  });
}

function wellKnownSockets(): string[] {
  const { XDG_RUNTIME_DIR } = process.env;
  return [
    '/var/run/docker.sock',
    ...(XDG_RUNTIME_DIR ? [path.join(XDG_RUNTIME_DIR, 'docker.sock')] : []),
    path.join(homedir(), '.docker', 'run', 'docker.sock'),
    path.join(homedir(), '.docker', 'desktop', 'docker.sock'),
    privateEngineLayout().socket,
  ];
}

export function hasStatusCode(error: unknown, ...codes: number[]): boolean {
  return (
    error instanceof Error && 'statusCode' in error && codes.includes(Number(error.statusCode))
  );
}

export function engineFailure(doing: string, cause: unknown): CoqtainerError {
  const message = `The Docker engine failed while ${doing}: ${messageOf(cause)}`;
  return new CoqtainerError('engine-failed', message, {
    hint: 'Check it with `coqtainer doctor`, then run the command again; finished work is kept.',
    cause,
  });
}
