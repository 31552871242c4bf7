import { once } from 'node:events';
import { createServer } from 'node:http';

import { execa } from 'execa';
import { onTestFinished, vi } from 'vitest';

import { writeFiles } from './files.js';

/** An HTTP server until the test ends. Returns its `host:port`. */
export async function serve(handle) {
  const server = createServer(handle).listen(0, '127.0.0.1');
  await once(server, 'listening');
  onTestFinished(() => void server.close().closeAllConnections());
  return `127.0.0.1:${server.address().port}`;
}

export async function freePort() {
  const placeholder = createServer().listen(0, '127.0.0.1');
  await once(placeholder, 'listening');
  const { port } = placeholder.address();
  await once(placeholder.close(), 'close');
  return port;
}

/** A real registry until the test ends, which wants a login if given an htpasswd line. */
export async function startRegistry(htpasswd) {
  const address = `127.0.0.1:${await freePort()}`;
  const folder = writeFiles({ htpasswd: htpasswd ?? '' });
  const auth = htpasswd && { htpasswd: { realm: 'test', path: `${folder}/htpasswd` } };
  const config = { version: '0.1', storage: { inmemory: {} }, http: { addr: address }, auth };
  writeFiles({ 'config.yml': JSON.stringify(config) }, folder);
  const registry = execa({ reject: false })`docker-registry serve ${folder}/config.yml`;
  onTestFinished(() => void registry.kill());
  await vi.waitFor(() => fetch(`http://${address}/v2/`), 30_000);
  return address;
}
