/** Creates a Docker client for an engine's address. */
import { existsSync, readFileSync } from 'node:fs';
import { Agent as HttpsAgent } from 'node:https';
import path from 'node:path';

import type Docker from 'dockerode';

import { CoqtainerError } from '../../model/errors.js';
import { SshAgent } from './ssh.js';

export interface Endpoint {
  /** In the form that `DOCKER_HOST` takes. */
  host: string;
  /** `folder` may hold `ca.pem`, `cert.pem` and `key.pem`. */
  tls?: { folder: string; verify: boolean };
}

export async function clientFor(endpoint: Endpoint, apiVersion?: string): Promise<Docker> {
  const options = { ...transport(endpoint), version: apiVersion && `v${apiVersion}` };
  // Loaded on demand: dockerode is slow to load, and reading a dataset does not need it.
  const { default: Client } = await import('dockerode');
  // Hide DOCKER_HOST, or dockerode would merge it into these options.
  const { DOCKER_HOST } = process.env;
  delete process.env.DOCKER_HOST;
  try {
    return new Client(options);
  } finally {
    if (DOCKER_HOST !== undefined) process.env.DOCKER_HOST = DOCKER_HOST;
  }
}

function transport({ host, tls }: Endpoint): Docker.DockerOptions & { agent?: object } {
  const socketPath = /^(?:unix|npipe):\/\/(.+)$/.exec(host)?.[1];
  if (socketPath) return { socketPath };

  const address = host.includes('://') ? host : `tcp://${host}`;
  const url = URL.canParse(address) ? new URL(address) : undefined;
  if (url?.protocol === 'ssh:' && /^[\w[]/.test(url.hostname) && !url.password) {
    return { host: 'docker', port: 80, agent: new SshAgent(url) };
  }
  if (!url?.hostname || !['tcp:', 'http:', 'https:'].includes(url.protocol) || url.username) {
    const shown = host.replace(/\/\/.*@/, '//');
    throw new CoqtainerError('usage', `"${shown}" is not a valid Docker engine address.`, {
      hint: 'Give unix:///PATH, tcp://HOST:PORT or ssh://USER@HOST, with no password.',
    });
  }
  const isSecure = tls !== undefined || url.protocol === 'https:';
  const port = Number(/:(\d+)\/?$/.exec(address)?.[1] ?? (isSecure ? 2376 : 2375));
  const where = { host: url.hostname.replace(/^\[|\]$/g, ''), port };
  if (!isSecure) return where;

  const read = (name: string) => {
    const file = tls && path.join(tls.folder, name);
    return file && existsSync(file) ? readFileSync(file) : undefined;
  };
  const certificates = { ca: read('ca.pem'), cert: read('cert.pem'), key: read('key.pem') };
  const agent = new HttpsAgent({
    ...certificates,
    rejectUnauthorized: tls?.verify ?? true,
    keepAlive: true,
  });
  return { ...where, protocol: 'https', agent };
}
