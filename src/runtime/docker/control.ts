import { CoqtainerError } from '../../model/errors.js';
import type { EngineOptions } from '../../options/pipeline.js';
import { connectEngine, namedEndpoint } from './connect.js';
import type { DockerEngine } from './engine.js';
import { startPrivateEngine } from './private-engine.js';
import { privateEngineLayout } from './private-layout.js';

export interface EngineStatus {
  host: string;
  private: boolean;
  version: string;
  api: string;
  architecture: string;
  cpus: number;
  /** In bytes. */
  memory: number;
}

async function describeEngine(engine: DockerEngine): Promise<EngineStatus> {
  const { version, ...machine } = await engine.machine();
  return {
    host: engine.host,
    private: engine.isPrivate,
    version,
    api: engine.apiVersion,
    ...machine,
  };
}

/** Describes the engine that commands would use now. Throws `no-engine` if there is none. */
export async function engineStatus(options: EngineOptions = {}): Promise<EngineStatus> {
  return describeEngine(await connectEngine(options));
}

/** Makes sure that an engine is running, by starting the private one if the user has none. */
export async function engineUp(): Promise<EngineStatus> {
  try {
    return await engineStatus();
  } catch (error) {
    // If the user named another engine, later commands would ignore the private one.
    const named = await namedEndpoint({});
    const wouldBeUsed = !named || named.host === `unix://${privateEngineLayout().socket}`;
    if (!(error instanceof CoqtainerError) || !wouldBeUsed) throw error;
    return describeEngine(await startPrivateEngine());
  }
}
