import { z } from 'zod';

import { CoqtainerError } from '../errors.js';
import { connectEngine, type Engine } from './engine.js';
import { startPrivateEngine } from './private-engine.js';

const infoSchema = z.object({ ServerVersion: z.string(), NCPU: z.int(), MemTotal: z.number() });

export interface EngineStatus {
  host: string;
  private: boolean;
  version: string;
  cpus: number;
  /** In bytes. */
  memory: number;
}

export async function describeEngine(engine: Engine): Promise<EngineStatus> {
  const info = infoSchema.parse(await engine.docker.info());
  return {
    host: engine.host,
    private: engine.isPrivate,
    version: info.ServerVersion,
    cpus: info.NCPU,
    memory: info.MemTotal,
  };
}

/** The engine that commands would use now. Throws `no-engine` if there is none. */
export async function engineStatus(): Promise<EngineStatus> {
  return describeEngine(await connectEngine());
}

/** Makes sure that an engine runs: the user's own if there is one, else the private one. */
export async function engineUp(): Promise<EngineStatus> {
  try {
    return await engineStatus();
  } catch (error) {
    // Later commands would obey DOCKER_HOST and overlook a private engine.
    if (!(error instanceof CoqtainerError) || process.env.DOCKER_HOST) throw error;
    return describeEngine(await startPrivateEngine());
  }
}
