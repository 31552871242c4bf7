/** Checks that this machine has what coqtainer needs. */
import { findProgram, installHint, type Program } from './host/programs.js';
import { mustBootstrap } from './image/base.js';
import { CoqtainerError } from './model/errors.js';
import type { EngineOptions } from './options/pipeline.js';
import { ApptainerRuntime } from './runtime/apptainer/runtime.js';
import { connectRuntime, namedRuntime } from './runtime/connect.js';
import { namedEndpoint } from './runtime/docker/connect.js';
import { type EngineStatus, engineStatus } from './runtime/docker/control.js';
import { plural } from './text/wording.js';

export interface Check {
  name: string;
  /** `optional` means that it is missing, but only some commands need it. */
  state: 'ok' | 'missing' | 'optional';
  detail: string;
  /** How to fix it. */
  hint?: string;
}

/** Checks for a runtime and the programs that coqtainer needs, and says how to get any that are missing. */
export async function doctor(options: EngineOptions = {}): Promise<Check[]> {
  const runtime = namedRuntime(options) ?? (await connectRuntime(options).catch(expectedError));
  const isApptainer = runtime === 'apptainer' || runtime instanceof ApptainerRuntime;
  return [
    ...(isApptainer ? [await apptainerCheck()] : await dockerChecks(options)),
    await programCheck('git', 'for Git sources', false),
    await programCheck('bzip2', 'for .tar.bz2 sources', false),
    await programCheck('xz', 'for .tar.xz sources', false),
    await programCheck('zstd', 'for .tar.zst sources', false),
  ];
}

async function dockerChecks(options: EngineOptions): Promise<Check[]> {
  const engine = await engineStatus(options).catch(expectedError);
  const hasEngine = !(engine instanceof CoqtainerError);
  const needsPrivate = !hasEngine && !(await namedEndpoint(options).catch(() => true));
  const bootstraps = mustBootstrap({ usesRegistry: !(hasEngine ? engine.private : needsPrivate) });
  return [
    engineCheck(engine),
    ...(needsPrivate ? [await programCheck('dockerd', 'for `coqtainer engine up`', true)] : []),
    await programCheck('mmdebstrap', 'to make base images without a registry', bootstraps),
  ];
}

/** Only starting a container shows that the node lets an ordinary user do so. */
async function apptainerCheck(): Promise<Check> {
  try {
    const { apptainer, images, id: folder } = await ApptainerRuntime.open();
    const found = await images.listOwn();
    if (found[0]) await images.run(found[0].id, 'true');
    const detail = `Apptainer ${await apptainer.version()}, with ${plural(found.length, 'image')} in ${folder}`;
    return { name: 'engine', state: 'ok', detail };
  } catch (error) {
    return engineCheck(expectedError(error));
  }
}

function expectedError(error: unknown): CoqtainerError {
  if (error instanceof CoqtainerError) return error;
  throw error;
}

function engineCheck(engine: EngineStatus | CoqtainerError): Check {
  if (engine instanceof CoqtainerError) {
    return { name: 'engine', state: 'missing', detail: engine.message, hint: engine.hint };
  }
  return { name: 'engine', state: 'ok', detail: `Docker ${engine.version} at ${engine.host}` };
}

async function programCheck(name: Program, purpose: string, required: boolean): Promise<Check> {
  const found = await findProgram(name);
  if (found) return { name, state: 'ok', detail: found };
  const state = required ? 'missing' : 'optional';
  return { name, state, detail: `Not installed; needed ${purpose}.`, hint: installHint(name) };
}
