/** Finds the engine to use, by the docker command's own rules and then by ours. */
import { existsSync } from 'node:fs';
import { homedir } from 'node:os';
import path from 'node:path';

import { CoqtainerError } from '../../model/errors.js';
import type { EngineOptions } from '../../options/pipeline.js';
import { configFolder, contextEndpoint, currentContextName } from './docker-config.js';
import type { Endpoint } from './endpoint.js';
import { type DockerEngine, reachEngine } from './engine.js';
import { privateEngineLayout } from './private-layout.js';

export async function connectEngine(options: EngineOptions = {}): Promise<DockerEngine> {
  const named = await namedEndpoint(options);
  if (named) {
    const engine = await reachEngine(named);
    if (!('problem' in engine)) return engine;
    throw new CoqtainerError(
      'no-engine',
      `No Docker engine answers at ${named.host}: ${engine.problem}.`,
      {
        hint: 'Start that engine; or drop --host, DOCKER_HOST and DOCKER_CONTEXT, and run `coqtainer engine up`.',
      },
    );
  }

  // DOCKER_CONTEXT=default names no endpoint, but still overrides the current context.
  const current = await contextEndpoint(process.env.DOCKER_CONTEXT || (await currentContextName()));
  const problems: string[] = [];
  for (const endpoint of [...(current ? [current] : []), ...localEndpoints()]) {
    const engine = await reachEngine(endpoint);
    if (!('problem' in engine)) return engine;
    problems.push(` Tried ${endpoint.host}: ${engine.problem}.`);
  }
  throw new CoqtainerError('no-engine', `No Docker engine is running.${problems.join('')}`, {
    hint: 'Start your own, or a private one with `coqtainer engine up`.',
  });
}

/** The endpoint that the user chose explicitly, if any. There is no fallback from it. */
export async function namedEndpoint(options: EngineOptions): Promise<Endpoint | undefined> {
  const { DOCKER_HOST, DOCKER_CONTEXT, DOCKER_TLS, DOCKER_TLS_VERIFY, DOCKER_CERT_PATH } =
    process.env;
  const host = options.host || DOCKER_HOST;
  if (!host) return contextEndpoint(DOCKER_CONTEXT);
  const tls = { folder: DOCKER_CERT_PATH || configFolder(), verify: Boolean(DOCKER_TLS_VERIFY) };
  return { host, tls: DOCKER_TLS_VERIFY || DOCKER_TLS ? tls : undefined };
}

function localEndpoints(): Endpoint[] {
  if (process.platform === 'win32') return [{ host: 'npipe:////./pipe/docker_engine' }];
  const { XDG_RUNTIME_DIR } = process.env;
  const rootless = (socket: string) =>
    XDG_RUNTIME_DIR ? [path.join(XDG_RUNTIME_DIR, socket)] : [];
  const sockets = [
    '/var/run/docker.sock',
    ...rootless('docker.sock'),
    path.join(homedir(), '.docker', 'run', 'docker.sock'),
    path.join(homedir(), '.docker', 'desktop', 'docker.sock'),
    ...rootless('podman/podman.sock'),
    '/run/podman/podman.sock',
    privateEngineLayout().socket,
  ];
  return sockets
    .filter((socket) => existsSync(socket))
    .map((socket) => ({ host: `unix://${socket}` }));
}
