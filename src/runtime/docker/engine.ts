import type Docker from 'dockerode';
import { z } from 'zod';

import { type CoqtainerError, hasErrno, messageOf } from '../../model/errors.js';
import type { Machine, Runtime, SandboxOptions } from '../runtime.js';
import type { Sandbox } from '../sandbox.js';
import { clientFor, type Endpoint } from './endpoint.js';
import { askEngine, engineFailure } from './failure.js';
import { DockerImages } from './images.js';
import { privateEngineLayout } from './private-layout.js';
import { DockerSandbox } from './sandbox.js';
import { DockerVolumes } from './volumes.js';

/** Minor versions of the Docker API: the first that reports a built image's id, and the last we know. */
const OLDEST_API = 30;
const NEWEST_API = 47;
const ANSWER_TIMEOUT_MS = 45_000;

const minorVersionSchema = z
  .string()
  .regex(/^1\.\d+$/)
  .transform((version) => Number(version.slice('1.'.length)));
const versionSchema = z.object({
  ApiVersion: minorVersionSchema,
  MinAPIVersion: minorVersionSchema.optional(),
});

const infoSchema = z.object({
  ServerVersion: z.string(),
  Architecture: z.string(),
  NCPU: z.int(),
  MemTotal: z.number(),
});

/** The runtime on a Docker engine, or on anything that speaks its API. */
export class DockerEngine implements Runtime {
  readonly name = 'The engine';
  readonly images: DockerImages;
  readonly builder: DockerImages;
  readonly trees: DockerVolumes;
  /** Whether this is the engine that `coqtainer engine up` started. */
  readonly isPrivate: boolean;
  readonly usesRegistry: boolean;

  /** `host` is in the form that `DOCKER_HOST` takes. */
  constructor(
    readonly docker: Docker,
    readonly host: string,
    readonly apiVersion: string,
  ) {
    this.images = this.builder = new DockerImages(docker);
    this.trees = new DockerVolumes(docker);
    this.isPrivate = host === `unix://${privateEngineLayout().socket}`;
    this.usesRegistry = !this.isPrivate;
  }

  get id(): string {
    return this.host;
  }

  async machine(): Promise<Machine & { version: string }> {
    const info = infoSchema.parse(await askEngine('describing itself', () => this.docker.info()));
    return {
      version: info.ServerVersion,
      architecture: info.Architecture,
      cpus: info.NCPU,
      memory: info.MemTotal,
    };
  }

  startSandbox(options: SandboxOptions): Promise<Sandbox> {
    return DockerSandbox.start(this.docker, options);
  }

  failure(doing: string, cause: unknown): CoqtainerError {
    return engineFailure(doing, cause);
  }
}

/** Connects to the engine at an endpoint, or returns the reason why it cannot be used. */
export async function reachEngine(endpoint: Endpoint): Promise<DockerEngine | { problem: string }> {
  const { modem } = await clientFor(endpoint);
  try {
    // `docker.version()` cannot be given a time limit.
    const reply = await new Promise((resolve, reject) => {
      const abortSignal = AbortSignal.timeout(ANSWER_TIMEOUT_MS);
      const request = { path: '/version', method: 'GET', statusCodes: { 200: true }, abortSignal };
      modem.dial(request, (error, data) => (error ? reject(error) : resolve(data)));
    });
    const { ApiVersion: newest, MinAPIVersion: oldest = 0 } = versionSchema.parse(reply);
    if (newest < OLDEST_API)
      return { problem: `its API 1.${newest} is older than 1.${OLDEST_API} (Docker 17.06)` };

    const apiVersion = `1.${Math.max(oldest, Math.min(newest, NEWEST_API))}`;
    return new DockerEngine(await clientFor(endpoint, apiVersion), endpoint.host, apiVersion);
  } catch (error) {
    return { problem: describeProblem(error) };
  }
}

function describeProblem(error: unknown): string {
  if (hasErrno(error, 'EACCES')) return 'permission denied (is your user in the docker group?)';
  if (hasErrno(error, 'ECONNREFUSED', 'ENOENT')) return 'nothing listens there';
  if (hasErrno(error, 'ABORT_ERR')) return 'it did not answer in time';
  if (error instanceof z.ZodError) return 'the server there is not a Docker engine';
  return messageOf(error).replace(/\s+/g, ' ').replace(/\.$/, '');
}
