import { finished } from 'node:stream/promises';

import type { TaskContext } from '../../model/progress.js';
import { type OptionsOf, parseOptions } from '../../options/parse.js';
import { POOL_OPTIONS } from '../../options/serve.js';
import { Service } from '../service.js';

export interface McpOptions extends OptionsOf<typeof POOL_OPTIONS>, TaskContext {}

/** Speaks the Model Context Protocol on this process's stdin and stdout, until stdin ends. */
export async function serveMcp(
  source: string | undefined,
  options: McpOptions = {},
): Promise<void> {
  const settings = parseOptions(POOL_OPTIONS, options);
  // Loaded here, so that no other command waits for the SDK.
  const { serveStdio } = await import('@modelcontextprotocol/server/stdio');
  const { createMcpServer } = await import('./tools.js');

  // A client does not wait minutes for its greeting, so only the tools wait for the build.
  const left = new AbortController();
  const signal = AbortSignal.any([left.signal, ...(options.signal ? [options.signal] : [])]);
  const sources = source === undefined ? [] : [source];
  const starting = Service.start({ sources }, settings, { ...options, signal });
  const failure = starting.then(
    () => undefined,
    (error: unknown) => (signal.aborted ? undefined : { error }),
  );
  const connection = serveStdio(() => createMcpServer(starting));
  await finished(process.stdin, { signal, writable: false }).catch(() => undefined);
  left.abort();
  await connection.close();
  const failed = await failure;
  if (failed) throw failed.error;
  await (await starting.catch(() => undefined))?.[Symbol.asyncDispose]();
}
