import { execa } from 'execa';
import { onTestFinished, vi } from 'vitest';

import { writeFiles } from './files.js';
import { freePort } from './loopback.js';

/** A real Redis until the test ends. It keeps nothing on disk, so `restart` loses every job. */
export async function startRedis(password = 's3cret') {
  const port = await freePort();
  let server;
  const start = async () => {
    const flags = ['--port', port, '--bind', '127.0.0.1', '--save', '', '--requirepass', password];
    server = execa('redis-server', flags.map(String), { cwd: writeFiles({}), reject: false });
    let log = '';
    server.stdout.on('data', (chunk) => (log += chunk));
    await vi.waitUntil(() => log.includes('Ready to accept'), 30_000);
  };
  const stop = async () => {
    server.kill('SIGKILL');
    await server;
  };
  await start();
  onTestFinished(stop);
  return { url: `redis://:${password}@127.0.0.1:${port}`, stop, restart: () => stop().then(start) };
}
