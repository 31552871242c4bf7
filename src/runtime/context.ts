/** The context for stages that need containers. Each command creates one. */

import type { TaskContext } from '../model/progress.js';
import type { RuntimeSettings } from '../options/pipeline.js';
import { connectRuntime } from './connect.js';
import type { Runtime } from './runtime.js';

export interface RuntimeContext extends TaskContext {
  /** Connects at the first call, so that a command that needs no container needs no engine. */
  runtime: () => Promise<Runtime>;
  /**
   * The registry that `image push` uploads to. A missing image is pulled from it if possible, and
   * built otherwise.
   */
  registry?: string;
}

export function runtimeContext(
  { runtime: { registry, ...choice } }: { runtime: RuntimeSettings },
  { signal, onProgress }: TaskContext = {},
): RuntimeContext {
  let connecting: Promise<Runtime> | undefined;
  return {
    runtime: () => (connecting ??= connectRuntime({ ...choice, onProgress })),
    registry,
    signal,
    onProgress,
  };
}
