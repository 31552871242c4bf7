import type { AddressInfo } from 'node:net';

import { listenForAbort } from '../../collections/abort.js';
import { refusePort } from '../../host/listen.js';
import type { TaskContext } from '../../model/progress.js';
import { type OptionsOf, parseOptions } from '../../options/parse.js';
import { SERVE_OPTIONS } from '../../options/serve.js';
import { plural } from '../../text/wording.js';
import { Service } from '../service.js';

/** Aborting `signal` ends the work that is under way, without draining. */
export interface ServeOptions extends OptionsOf<typeof SERVE_OPTIONS>, TaskContext {}

export interface Server extends AsyncDisposable {
  url: string;
  /** Stops listening, answers the requests that it has accepted, and removes its containers. */
  close(): Promise<void>;
}

/** Builds the sources, and serves a judge and sessions for them and for standalone problems over HTTP. */
export async function serve(sources: string[], options: ServeOptions = {}): Promise<Server> {
  const settings = parseOptions(SERVE_OPTIONS, options);
  const { listen: host, port } = settings.http;
  const token = (settings.http.token ?? process.env.COQTAINER_TOKEN) || undefined;
  // Loaded here, so that no other command waits for the framework.
  const { requireTokenToListen } = await import('./access.js');
  const { createApp } = await import('./app.js');
  requireTokenToListen(host, token);

  const service = await Service.start({ sources, ...settings.projects }, settings, options);
  const app = await createApp(service, { ...settings.http, token }, options);
  let closing: Promise<void> | undefined;
  const close = () =>
    (closing ??= app.close().finally(() => {
      options.signal?.removeEventListener('abort', closeAtOnce);
      return service[Symbol.asyncDispose]();
    }));
  const closeAtOnce = () => {
    void close();
    app.server.closeAllConnections();
  };
  listenForAbort(options.signal, closeAtOnce);
  await app.listen({ host, port }).catch((error: unknown) => close().then(() => refusePort(error)));

  const { jobs, provers } = service.budget;
  const text = `Serving ${plural(service.pool.sources.kept.length, 'project')} with up to ${plural(provers, 'warm prover')}, ${jobs} at work at once`;
  options.onProgress?.({ type: 'info', text });
  const bound = app.server.address() as AddressInfo;
  const url = `http://${host.includes(':') ? `[${host}]` : host}:${bound.port}`;
  return { url, close, [Symbol.asyncDispose]: close };
}
