import { once } from 'node:events';
import { readFile } from 'node:fs/promises';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import path from 'node:path';

import type { DatasetQuery } from '../dataset/dataset.js';
import { shippedPath } from '../files/locations.js';
import { isLoopback, refusePort } from '../host/listen.js';
import { hasErrno, messageOf } from '../model/errors.js';
import type { TaskContext } from '../model/progress.js';
import { dataPath } from './data.js';
import { PAGE_FILES, Site } from './site.js';

export interface ViewOptions extends DatasetQuery, Pick<TaskContext, 'onProgress'> {
  /** By default 8420, or any free port if that is taken. 0 is any free port. */
  port?: number;
}

export interface Viewer extends AsyncDisposable {
  url: string;
  close(): Promise<void>;
}

type Reply = [status: number, body: Buffer | string];

const DEFAULT_PORT = 8420;
const TYPES: Record<string, string | undefined> = { '.css': 'text/css', '.js': 'text/javascript' };

/** Serves a dataset on loopback. Loading the page again shows what has been stored since. */
export async function view(options: ViewOptions = {}): Promise<Viewer> {
  let site = await Site.open(options);

  async function answer(name: string, host = ''): Promise<Reply> {
    // Prevents DNS rebinding, by which another site could read the data.
    if (!isLoopback(host)) return [403, 'This serves only localhost.'];
    if (PAGE_FILES.includes(name))
      return [200, await readFile(shippedPath('dist', 'view', 'page', name))];
    if (name === dataPath('overview')) site = await Site.open(options, site);
    const [, kind = '', id = ''] = /^pages\/(\w+)\/([\w.+-]+)\.js$/.exec(name) ?? [];
    const script = await site.script(kind, id, options);
    return script === undefined ? [404, 'There is no such thing.'] : [200, script];
  }

  const server = createServer((request, response) => {
    const name = request.url?.replace(/^\/|\?.*/g, '') || 'index.html';
    void answer(name, request.headers.host)
      .catch((error: unknown): Reply => {
        options.onProgress?.({ type: 'warning', text: messageOf(error) });
        return [500, messageOf(error)];
      })
      .then(([status, body]) => {
        const type = TYPES[path.extname(name)] ?? 'text/html';
        response.writeHead(status, {
          'Content-Type': `${status === 200 ? type : 'text/plain'}; charset=utf-8`,
          'Cache-Control': 'no-cache',
          // The data files are scripts, which any other page could otherwise load.
          'Cross-Origin-Resource-Policy': 'same-origin',
          'X-Content-Type-Options': 'nosniff',
        });
        response.end(body);
      });
  });

  const listen = (port: number) => once(server.listen(port, '127.0.0.1'), 'listening');
  await listen(options.port ?? DEFAULT_PORT).catch((cause: unknown) => {
    if (options.port === undefined && hasErrno(cause, 'EADDRINUSE')) return listen(0);
    return refusePort(cause);
  });

  const close = () =>
    new Promise<void>((resolve) => server.close(() => resolve()).closeAllConnections());
  const { port } = server.address() as AddressInfo;
  return { url: `http://127.0.0.1:${port}/`, close, [Symbol.asyncDispose]: close };
}
