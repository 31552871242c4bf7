import type Docker from 'dockerode';
import { z } from 'zod';

import { hasErrno, messageOf } from '../model/errors.js';
import { clientFor, type Endpoint } from './endpoint.js';
import { privateEngineLayout } from './private-layout.js';

/** Marks every container and volume that coqtainer makes. */
export const OWNER_LABEL = 'coqtainer';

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

export interface Engine {
  docker: Docker;
  /** The address, in the form that `DOCKER_HOST` takes. */
  host: string;
  apiVersion: string;
  /** Whether this is the engine that `coqtainer engine up` started. */
  isPrivate: boolean;
}

/** The engine at an endpoint, or why it is of no use. */
export async function reachEngine(endpoint: Endpoint): Promise<Engine | { fault: string }> {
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
      return { fault: `its API 1.${newest} is older than 1.${OLDEST_API} (Docker 17.06)` };

    const apiVersion = `1.${Math.max(oldest, Math.min(newest, NEWEST_API))}`;
    const { host } = endpoint;
    const isPrivate = host === `unix://${privateEngineLayout().socket}`;
    return { docker: await clientFor(endpoint, apiVersion), host, apiVersion, isPrivate };
  } catch (error) {
    return { fault: describeFault(error) };
  }
}

function describeFault(error: unknown): string {
  if (hasErrno(error, 'EACCES')) return 'permission denied (is your user in the docker group?)';
  if (hasErrno(error, 'ECONNREFUSED', 'ENOENT')) return 'nothing listens there';
  if (hasErrno(error, 'ABORT_ERR')) return 'it did not answer in time';
  if (error instanceof z.ZodError) return 'what answers is no Docker engine';
  return messageOf(error).replace(/\s+/g, ' ').replace(/\.$/, '');
}

export function hasStatusCode(error: unknown, ...codes: number[]): boolean {
  return (
    error instanceof Error && 'statusCode' in error && codes.includes(Number(error.statusCode))
  );
}
