import { fixture, freshPath, readFiles, writeFiles } from './files.js';

/** A copy of its own, so that its containers can be told from those of other tests. */
export const servedProject = (name = 'served') =>
  writeFiles(readFiles(fixture('served')), freshPath(name));

/** In `Trees.v`, it takes all the memory that it can get. */
export const HOG = 'let big := eval vm_compute in (grow 40) in idtac.';

export function clientOf({ url }, headers = {}) {
  const send = (route, body, options = {}) =>
    fetch(`${url}${route}`, {
      ...(body !== undefined && {
        method: 'POST',
        body: typeof body === 'string' ? body : JSON.stringify(body),
      }),
      ...options,
      headers: { 'Content-Type': 'application/json', ...headers, ...options.headers },
    });
  const post = async (route, body, options) => {
    const response = await send(route, body, options);
    if (!response.ok) throw new Error(`${response.status}: ${await response.text()}`);
    return response.json();
  };
  return {
    send,
    post,
    check: async (attempts, terms, options) =>
      (await post('/v1/check', { attempts, ...terms }, options)).results,
    open: (theorem) => post('/v1/sessions/open', theorem),
    run: async (state, tactics, terms) =>
      (await post('/v1/sessions/run', { state, tactics, ...terms })).results,
    /** The value of one series, such as `coqtainer_provers{state="busy"}`. */
    metric: async (series) => {
      const lines = (await (await send('/metrics')).text()).split('\n');
      return Number(lines.find((line) => line.startsWith(`${series} `))?.slice(series.length));
    },
  };
}
