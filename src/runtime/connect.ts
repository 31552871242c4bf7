/** Chooses the runtime for a command. */

import { connectEngine } from './docker/connect.js';
import type { Runtime } from './runtime.js';

export function connectRuntime(options: { host?: string }): Promise<Runtime> {
  return connectEngine(options);
}
