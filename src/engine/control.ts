import { z } from 'zod';

import { CoqtainerError } from '../model/errors.js';
import { connectEngine, type EngineOptions, namedEndpoint } from './connect.js';
import type { Engine } from './engine.js';
import { startPrivateEngine } from './private-engine.js';
import { privateEngineLayout } from './private-layout.js';

const infoSchema = z.object({
  ServerVersion: z.string(),
  Architecture: z.string(),
  NCPU: z.int(),
  MemTotal: z.number(),
});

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

export async function describeEngine(engine: Engine): Promise<EngineStatus> {
  const info = infoSchema.parse(await engine.docker.info());
  return {
    host: engine.host,
    private: engine.isPrivate,
    version: info.ServerVersion,
    api: engine.apiVersion,
    architecture: info.Architecture,
    cpus: info.NCPU,
    memory: info.MemTotal,
  };
}

/** The engine that commands would use now. Throws `no-engine` if there is none. */
export async function engineStatus(options: EngineOptions = {}): Promise<EngineStatus> {
  return describeEngine(await connectEngine(options));
}

/** Makes sure that an engine runs: the user's own if there is one, else the private one. */
export async function engineUp(): Promise<EngineStatus> {
  try {
    return await engineStatus();
  } catch (error) {
    // Later commands would insist on a named engine, and overlook a private one.
    const named = await namedEndpoint({});
    const wouldBeUsed = !named || named.host === `unix://${privateEngineLayout().socket}`;
    if (!(error instanceof CoqtainerError) || !wouldBeUsed) throw error;
    return describeEngine(await startPrivateEngine());
  }
}
