/** Chooses between Docker and Apptainer. */
import { findProgram } from '../host/programs.js';
import { CoqtainerError } from '../model/errors.js';
import type { TaskContext } from '../model/progress.js';
import { type RuntimeKind, RUNTIMES } from '../model/vocabulary.js';
import type { EngineOptions } from '../options/pipeline.js';
import { ApptainerRuntime } from './apptainer/runtime.js';
import { connectEngine, namedEndpoint } from './docker/connect.js';
import type { Runtime } from './runtime.js';

/** The runtime that the user has named; else Docker if an engine answers; else Apptainer. */
export async function connectRuntime(options: EngineOptions & TaskContext): Promise<Runtime> {
  const named = namedRuntime(options);
  if (named === 'apptainer') return ApptainerRuntime.open(options);
  try {
    return await connectEngine(options);
  } catch (error) {
    const isAbsent = error instanceof CoqtainerError && error.code === 'no-engine';
    const wantsDocker = !isAbsent || named !== undefined || (await namedEndpoint(options));
    if (wantsDocker || !(await findProgram('apptainer'))) throw error;
    return ApptainerRuntime.open(options);
  }
}

/** An engine's address in the options asks for Docker, whatever the environment says. */
export function namedRuntime({ runtime, host }: EngineOptions): RuntimeKind | undefined {
  const name = runtime ?? (host ? 'docker' : process.env.COQTAINER_RUNTIME || undefined);
  const kind = RUNTIMES.find((each) => each === name);
  if (kind === name) return kind;
  throw new CoqtainerError('usage', `"${name}" is not a runtime.`, {
    hint: `Set --runtime or COQTAINER_RUNTIME to ${RUNTIMES.join(' or ')}.`,
  });
}
