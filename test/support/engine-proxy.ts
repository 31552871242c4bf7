import { once } from 'node:events';
import { connect, createServer } from 'node:net';

import { onTestFinished } from 'vitest';

import { connectEngine } from '../../src/runtime/docker/connect.js';

/** The way to the real engine, as a network that can fail. `cutsAt` ends a connection that carries it. */
export async function proxyToEngine() {
  const path = (await connectEngine()).host.replace('unix://', '');
  const sockets = new Set();
  const proxy = {
    cutsAt: undefined,
    isFrozen: false,
    cutAll() {
      server.close();
      for (const socket of sockets) socket.destroy();
    },
  };
  const server = createServer({ allowHalfOpen: true }, (client) => {
    const engine = connect({ path, allowHalfOpen: true });
    for (const socket of [client, engine]) sockets.add(socket.on('error', () => undefined));
    client.pipe(engine);
    client.on('close', () => engine.destroy());
    engine.on('end', () => proxy.isFrozen || client.end());
    engine.on('data', (bytes) => {
      if (proxy.isFrozen || client.writableEnded) return;
      if (!proxy.cutsAt || !bytes.includes(proxy.cutsAt)) return void client.write(bytes);
      proxy.cutsAt = undefined;
      client.end();
      engine.end();
    });
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  onTestFinished(proxy.cutAll);
  return Object.assign(proxy, { host: `tcp://127.0.0.1:${server.address().port}` });
}
